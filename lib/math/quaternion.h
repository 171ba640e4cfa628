#pragma once

#include "math/affine.h"

namespace mote {

struct Quaternion {
    Vec3d vector;
    double scalar = 1;

    /// The rotation that it stands for, whatever its length.
    Affine rotation() const;
};

/// Turns from one rotation to the other the short way, at a steady rate.
Quaternion slerp(Quaternion from, Quaternion to, double share);

}  // namespace mote
