#include "math/quaternion.h"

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

Quaternion slerp(Quaternion from, Quaternion to, double share) {
    constexpr float least_angle = 0.01F;
    const double side = dot(from, to) < 0 ? -1 : 1;
    const Quaternion gap = weighted_sum(1, from, -side, to);
    const Quaternion sum = weighted_sum(1, from, side, to);
    const float angle =
        2 * angle_degrees(static_cast<float>(std::sqrt(dot(gap, gap))), static_cast<float>(std::sqrt(dot(sum, sum))));
    const auto weight = [&](double part) {
        return angle < least_angle ? part
                                   : sin_cos_degrees(static_cast<float>(part * angle)).sin / sin_cos_degrees(angle).sin;
    };
    return weighted_sum(weight(1 - share), from, side * weight(share), to);
}

}  // namespace mote
