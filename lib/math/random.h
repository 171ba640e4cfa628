// Counter-based random numbers: Philox4x32-10 (Salmon, Moraes, Dror and Shaw 2011). A number depends only on a key, an
// item and its index among that item's draws, so no thread, frame range or other system can disturb it.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "math/vec.h"

namespace mote {

/// Names a family of random numbers: `RandomKey{seed}.child("sparks").child("nozzle")`.
struct RandomKey {
    std::uint64_t bits = 0;

    RandomKey child(std::string_view name) const;
};

/// The random numbers of one item, such as a particle, under one key.
class Random {
public:
    Random(RandomKey key, std::uint64_t item) : key_(key), item_(item) {}

    std::uint32_t bits();
    /// Uniform in [0, 1).
    float uniform();
    /// Uniform in [-1, 1).
    float symmetric() { return 2 * uniform() - 1; }
    /// Uniform in [-1, 1) on each axis.
    Vec3 in_cube() { return {symmetric(), symmetric(), symmetric()}; }
    /// Uniform over the directions within `half_angle` degrees of the unit vector `axis`.
    Vec3 in_cone(Vec3 axis, float half_angle);
    /// Uniform over all directions.
    Vec3 direction() { return in_cone({0, 0, 1}, 180); }
    /// Uniform over the directions at right angles to the unit vector `axis`.
    Vec3 around(Vec3 axis);

private:
    RandomKey key_;
    std::uint64_t item_;
    std::uint32_t drawn_ = 0;
    std::array<std::uint32_t, 4> block_{};
};

}  // namespace mote
