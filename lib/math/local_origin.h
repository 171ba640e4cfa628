// Local origins, for models at map or Earth-centred coordinates.
#pragma once

#include "math/vec.h"

namespace mote {

/// The point to take off coordinates within `bounds` before they are rounded to floats: zero if floats resolve the box
/// well, and else its middle. The result is exact as a float, so a scene's `position` can cancel it.
inline Vec3d local_origin(const Boxd& bounds) {
    // At this ratio of distance to size, floats take about ten thousand steps across the box.
    constexpr double far_ratio = 1024;
    // From here on a float's step is 1/32, which spoils the detail of even a large model.
    constexpr double map_distance = 0x1p18;
    constexpr double map_ratio = 16;
    const Vec3d middle = bounds.empty() ? Vec3d{} : bounds.center();
    const double distance = largest(abs(middle));
    const double size = bounds.empty() ? 0 : largest(bounds.size());
    const bool is_far = distance > map_distance ? distance > map_ratio * size : size > 0 && distance > far_ratio * size;
    return is_far && distance < std::numeric_limits<float>::max() ? middle.as<float>().as<double>() : Vec3d{};
}

}  // namespace mote
