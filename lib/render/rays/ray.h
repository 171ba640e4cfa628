#pragma once

#include <cstdint>
#include <utility>

#include "math/vec.h"

namespace mote {

constexpr float endless = 1e30F;

/// As `normalized`, but quicker, and with other rounding.
template <class T>
[[gnu::always_inline]] inline Vector3<T> unit(Vector3<T> v) {
    const T squared = dot(v, v);
    return (squared > 0 ? 1 / std::sqrt(squared) : 0) * v;
}

struct Ray {
    Vec3 origin;
    Vec3 direction;  ///< Of unit length in the world.
    float reach = endless;

    Vec3 at(float distance) const { return origin + distance * direction; }

    /// The reciprocal of the direction, kept finite.
    Vec3 inverse() const {
        const auto reciprocal = [](float x) { return 1 / (std::abs(x) > 1e-18F ? x : 1e-18F); };
        return {reciprocal(direction.x), reciprocal(direction.y), reciprocal(direction.z)};
    }

    /// The distances at which it enters and leaves a box. The first is the greater if it misses.
    std::pair<float, float> span_within(const Box& box) const {
        const Vec3 scale = inverse();
        const Vec3 low = (box.low - origin) * scale;
        const Vec3 high = (box.high - origin) * scale;
        return {std::max(largest(min(low, high)), 0.F), std::min(smallest(max(low, high)), reach)};
    }
};

}  // namespace mote
