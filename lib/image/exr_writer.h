#pragma once

#include "image/image_writer.h"

namespace mote {

/// Through OpenEXR itself, which spares a render the loading of OpenImageIO.
std::string encode_exr(const Image& image, Precision precision, const ImageExtras& extras);

}  // namespace mote
