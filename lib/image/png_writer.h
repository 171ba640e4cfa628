// Writes 8-bit RGBA PNGs. OpenImageIO takes three times as long, after a third of a second to load.
#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "math/vec.h"

namespace mote {

/// `samples` has four bytes for each pixel, top row first. Unless `is_srgb`, the file names no colour space.
std::string encode_png(Vec2i size, std::span<const std::uint8_t> samples, bool is_srgb, float pixel_aspect);

}  // namespace mote
