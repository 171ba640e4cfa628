// One SIMD vector of doubles in memory, so that it can pass between kernels and through plain code. Only as many lanes
// are used as the instruction set in use has.
#pragma once

#include <array>
#include <bit>

#include "math/vec.h"
#include "simd/simd.h"

namespace mote {

/// The most doubles in any vector.
constexpr std::size_t packet_lanes = widest_lanes / 2;

using Packet = std::array<double, packet_lanes>;

struct alignas(sizeof(Packet)) Packet3 {
    Packet x{};
    Packet y{};
    Packet z{};

    Vec3d operator[](std::size_t lane) const { return {x[lane], y[lane], z[lane]}; }

    void set(std::size_t lane, Vec3d value) {
        x[lane] = value.x;
        y[lane] = value.y;
        z[lane] = value.z;
    }
};

/// A set of a vector's lanes, as a bit mask. A loop over it gives their indices, rising.
struct LaneSet {
    unsigned bits = 0;

    bool has(std::size_t lane) const { return ((bits >> lane) & 1U) != 0; }
    void add(std::size_t lane) { bits |= 1U << lane; }

    LaneSet begin() const { return *this; }
    static LaneSet end() { return {}; }
    std::size_t operator*() const { return std::countr_zero(bits); }
    void operator++() { bits &= bits - 1; }
    friend bool operator==(LaneSet, LaneSet) = default;
};

}  // namespace mote
