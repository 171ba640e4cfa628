#pragma once

#include "math/vec.h"

namespace mote {

/// An affine transform, by columns.
/// Name one by both its spaces: `world_from_index = world_from_mesh * mesh_from_index`.
struct Affine {
    Vec3d x{1, 0, 0};  ///< Where the x axis goes.
    Vec3d y{0, 1, 0};
    Vec3d z{0, 0, 1};
    Vec3d origin;

    static Affine translation(Vec3d offset);
    static Affine scaling(Vec3d factors);
    /// Counter-clockwise, seen from the tip of the unit vector `axis`.
    static Affine rotation(Vec3d axis, double degrees);
    /// Rotates about x, then y, then z.
    static Affine euler_rotation(Vec3d degrees);

    Vec3d vector(Vec3d v) const { return v.x * x + v.y * y + v.z * z; }
    Vec3d point(Vec3d p) const { return vector(p) + origin; }
    Vec3 vector(Vec3 v) const { return vector(v.as<double>()).as<float>(); }
    Vec3 point(Vec3 p) const { return point(p.as<double>()).as<float>(); }
    /// The unit normal of a surface after this map, on the same side of it, also through a mirror.
    Vec3 normal(Vec3 n) const;
    /// The bounds of a box after this map.
    Boxd bounds(const Boxd& box) const;

    double determinant() const { return dot(x, cross(y, z)); }
    /// The mean factor by which the three axes grow.
    double mean_scale() const { return (length(x) + length(y) + length(z)) / 3; }
    Affine inverse() const;

    friend bool operator==(const Affine&, const Affine&) = default;
    friend Affine operator*(const Affine& a, const Affine& b) {
        return {a.vector(b.x), a.vector(b.y), a.vector(b.z), a.point(b.origin)};
    }
};

/// Linear interpolation of transforms: each point moves `fraction` of the way from its position under `from` to its
/// position under `to`.
Affine mix(const Affine& from, const Affine& to, double fraction);

/// The map from a point to its velocity, as it moves from its position under `from` to its position under `to` in
/// `seconds`.
Affine rate_of_change(const Affine& from, const Affine& to, double seconds);

}  // namespace mote
