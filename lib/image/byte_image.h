// An image kept as the 8-bit samples of its file, which takes far less memory than its linear values would.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "math/vec.h"

namespace mote {

struct ByteImage {
    Vec2i size;
    std::size_t stride = 4;
    std::array<std::size_t, 3> color{0, 1, 2};  ///< Where each channel is within a pixel.
    std::optional<std::size_t> alpha;           ///< It is linear, and the colours are not premultiplied.
    std::array<float, 256> linear{};            ///< The value of each level of a colour.
    std::vector<std::uint8_t> bytes;            ///< Pixel by pixel, with the top row first.

    const std::uint8_t* at(int x, int y) const { return &bytes[(static_cast<std::size_t>(y) * size.x + x) * stride]; }
};

}  // namespace mote
