// Morton codes, which order cells so that neighbours mostly stay together.
#pragma once

#include <cstdint>

#include "math/vec.h"

namespace mote {

/// Interleaves the lowest `bits` bits of a cell's coordinates, with x lowest. `bits` is at most 21.
inline std::uint64_t morton_code(Vec3i cell, int bits) {
    std::uint64_t code = 0;
    for (int axis = 0; axis < 3; ++axis) {
        std::uint64_t spread = static_cast<std::uint64_t>(cell[axis]) & ((std::uint64_t{1} << bits) - 1);
        spread = (spread | (spread << 32U)) & 0x001f00000000ffffU;
        spread = (spread | (spread << 16U)) & 0x001f0000ff0000ffU;
        spread = (spread | (spread << 8U)) & 0x100f00f00f00f00fU;
        spread = (spread | (spread << 4U)) & 0x10c30c30c30c30c3U;
        code |= ((spread | (spread << 2U)) & 0x1249249249249249U) << axis;
    }
    return code;
}

}  // namespace mote
