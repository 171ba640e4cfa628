#include "math/affine.h"

#include "math/math.h"

namespace mote {

Affine Affine::translation(Vec3d offset) {
    return {.origin = offset};
}

Affine Affine::scaling(Vec3d factors) {
    return {{factors.x, 0, 0}, {0, factors.y, 0}, {0, 0, factors.z}, {}};
}

Affine Affine::rotation(Vec3d axis, double degrees) {
    const SinCos angle = sin_cos_degrees(static_cast<float>(degrees - 360 * std::floor(degrees / 360 + 0.5)));
    const auto turn = [&](Vec3d v) {
        const Vec3d along = dot(v, axis) * axis;
        return along + double{angle.cos} * (v - along) + double{angle.sin} * cross(axis, v);
    };
    return {turn({1, 0, 0}), turn({0, 1, 0}), turn({0, 0, 1}), {}};
}

Affine Affine::euler_rotation(Vec3d degrees) {
    return rotation({0, 0, 1}, degrees.z) * rotation({0, 1, 0}, degrees.y) * rotation({1, 0, 0}, degrees.x);
}

Vec3 Affine::normal(Vec3 n) const {
    const Affine cofactors{cross(y, z), cross(z, x), cross(x, y), {}};
    const Vec3d turned = normalized(cofactors.vector(n.as<double>()));
    return (determinant() < 0 ? -turned : turned).as<float>();
}

Boxd Affine::bounds(const Boxd& box) const {
    Boxd result;
    for (int corner = 0; corner < 8 && !box.empty(); ++corner) {
        result.include(point(box.corner(corner)));
    }
    return result;
}

Affine Affine::inverse() const {
    const double volume = determinant();
    const Vec3d row_x = cross(y, z) / volume;
    const Vec3d row_y = cross(z, x) / volume;
    const Vec3d row_z = cross(x, y) / volume;
    Affine result{{row_x.x, row_y.x, row_z.x}, {row_x.y, row_y.y, row_z.y}, {row_x.z, row_y.z, row_z.z}, {}};
    result.origin = -result.vector(origin);
    return result;
}

Affine mix(const Affine& from, const Affine& to, double fraction) {
    return {mix(from.x, to.x, fraction), mix(from.y, to.y, fraction), mix(from.z, to.z, fraction),
            mix(from.origin, to.origin, fraction)};
}

Affine rate_of_change(const Affine& from, const Affine& to, double seconds) {
    return {(to.x - from.x) / seconds, (to.y - from.y) / seconds, (to.z - from.z) / seconds,
            (to.origin - from.origin) / seconds};
}

}  // namespace mote
