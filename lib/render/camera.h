#pragma once

#include "core/affine.h"

namespace mote {

/// A pinhole camera at one moment.
struct Camera {
    Vec3 position{0, 0, 5};
    Vec3 look_at;
    Vec3 up{0, 1, 0};
    float fov = 35;  ///< Vertical, in degrees.

    /// In view space x is to the right, y is down, and z is the distance ahead.
    Affine view_from_world() const;
    /// Half the image's height at a distance of 1.
    float half_height() const;
};

}  // namespace mote
