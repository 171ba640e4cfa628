#pragma once

#include <vector>

#include "math/vec.h"

namespace mote {

/// A vortex at one moment, as its kernel takes it.
struct VortexState {
    /// Two points of an infinite axis, or the points along a spline.
    std::vector<Vec3> spine;
    bool is_infinite = true;
    bool is_compact = false;
    float strength = 0;
    float exponent = 0;
    float core = 0;
    float radius = 0;
    float sharpness = 0;
    float inward_rate = 0;
    float lift = 0;
};

}  // namespace mote
