// Quaternion rotations: conversion from a matrix (Shepperd 1978), and spherical linear interpolation (Shoemake 1985).
#include "math/quaternion.h"

#include <array>
#include <numbers>

#include "math/math.h"

namespace mote {
namespace {

double dot(const Quaternion& a, const Quaternion& b) {
    return dot(a.vector, b.vector) + a.scalar * b.scalar;
}

Quaternion weighted_sum(double a_weight, const Quaternion& a, double b_weight, const Quaternion& b) {
    return {a_weight * a.vector + b_weight * b.vector, a_weight * a.scalar + b_weight * b.scalar};
}

}  // namespace

Affine Quaternion::rotation() const {
    const double size_squared = dot(*this, *this);
    const auto turn = [&](Vec3d v) {
        return size_squared > 0 ? v + 2 / size_squared * cross(vector, cross(vector, v) + scalar * v) : v;
    };
    return {turn({1, 0, 0}), turn({0, 1, 0}), turn({0, 0, 1}), {}};
}

Quaternion Quaternion::from_rotation_vector(Vec3d radians) {
    const double half_degrees = length(radians) * (90 / std::numbers::pi);
    if (!std::isfinite(half_degrees)) {
        return {};
    }
    const SinCos half = sin_cos_degrees(static_cast<float>(std::fmod(half_degrees, 360)));
    return {double{half.sin} * normalized(radians), half.cos};
}

Quaternion Quaternion::from_affine(const Affine& map) {
    const Vec3d x = normalized(map.x);
    const Vec3d z = normalized(cross(x, map.y));
    const Vec3d y = cross(z, x);
    // Shepperd's method: each of these is the quaternion times one of its own parts, and the largest is the most exact.
    const std::array<Quaternion, 4> scaled{{{{1 + x.x - y.y - z.z, x.y + y.x, x.z + z.x}, y.z - z.y},
                                            {{x.y + y.x, 1 - x.x + y.y - z.z, y.z + z.y}, z.x - x.z},
                                            {{x.z + z.x, y.z + z.y, 1 - x.x - y.y + z.z}, x.y - y.x},
                                            {{y.z - z.y, z.x - x.z, x.y - y.x}, 1 + x.x + y.y + z.z}}};
    return normalized(std::ranges::max(scaled, {}, [](const Quaternion& one) { return dot(one, one); }));
}

Quaternion normalized(const Quaternion& rotation) {
    const double size = std::sqrt(dot(rotation, rotation));
    return size > 0 && std::isfinite(size) ? Quaternion{rotation.vector / size, rotation.scalar / size} : Quaternion{};
}

Quaternion slerp(Quaternion from, Quaternion to, double fraction) {
    constexpr float min_angle = 0.01F;
    const double side = dot(from, to) < 0 ? -1 : 1;
    const Quaternion gap = weighted_sum(1, from, -side, to);
    const Quaternion sum = weighted_sum(1, from, side, to);
    const float angle =
        2 * angle_degrees(static_cast<float>(std::sqrt(dot(gap, gap))), static_cast<float>(std::sqrt(dot(sum, sum))));
    const auto weight = [&](double part) {
        return angle < min_angle ? part
                                 : sin_cos_degrees(static_cast<float>(part * angle)).sin / sin_cos_degrees(angle).sin;
    };
    return weighted_sum(weight(1 - fraction), from, side * weight(fraction), to);
}

}  // namespace mote
