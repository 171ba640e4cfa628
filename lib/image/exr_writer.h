#pragma once

#include "image/image_writer.h"

namespace mote {

/// The bytes of a scanline EXR, flat or deep. It uses OpenEXR directly, so that a render need not load OpenImageIO.
std::string encode_exr(const Image& image, const Encoding& encoding, const ImageExtras& extras);

}  // namespace mote
