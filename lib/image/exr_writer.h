#pragma once

#include "image/image_writer.h"

namespace mote {

/// The bytes of a ZIP-compressed scanline EXR. It uses OpenEXR directly, so that a render need not load OpenImageIO.
std::string encode_exr(const Image& image, Precision precision, const ImageExtras& extras);

}  // namespace mote
