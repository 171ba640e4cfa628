#pragma once

#include "image/image_library.h"
#include "image/image_settings.h"

namespace mote {

/// Finds the picture among a file's parts, layers and channels, and leaves the file at that part. Returns the numbers
/// of one channel for grey or three for colour, and then of any alpha. An InputError lists the choices, and need not
/// name the file.
std::vector<int> choose_channels(ImageFile& file, const ImageSettings& settings);

}  // namespace mote
