#pragma once

#include "math/affine.h"

namespace mote {

struct Quaternion {
    Vec3d vector;
    double scalar = 1;

    /// The rotation that it stands for, whatever its length.
    Affine rotation() const;
    /// Turns a vector. The quaternion must have unit length.
    Vec3d rotate(Vec3d v) const { return v + 2.0 * cross(vector, cross(vector, v) + scalar * v); }
    Vec3 rotate(Vec3 v) const { return rotate(v.as<double>()).as<float>(); }

    /// The exponential map: a counter-clockwise rotation about the vector `radians`, by its length.
    static Quaternion from_rotation_vector(Vec3d radians);
    /// The rotation of a map, without its scale and shear. The map's x axis keeps its direction.
    static Quaternion from_affine(const Affine& map);

    /// `b` first, then `a`.
    friend Quaternion operator*(const Quaternion& a, const Quaternion& b) {
        return {a.scalar * b.vector + b.scalar * a.vector + cross(a.vector, b.vector),
                a.scalar * b.scalar - dot(a.vector, b.vector)};
    }
};

/// Scales to unit length. A quaternion that is zero, or not finite, becomes the identity.
Quaternion normalized(const Quaternion& rotation);

/// Spherical linear interpolation: along the shorter arc, at constant angular velocity.
Quaternion slerp(Quaternion from, Quaternion to, double fraction);

}  // namespace mote
