#pragma once

#include "math/vec.h"

namespace mote {

/// A colour c at some distance shows as `clear · c + light`.
struct Haze {
    float clear = 1;
    Vec3 light;

    Vec3 over(Vec3 color) const { return clear * color + light; }
};

}  // namespace mote
