// Bounds that ignore strays (outliers): the few points far from the rest, such as a particle that left the scene. A
// grid that is sized to hold them is too coarse for everything else.
#pragma once

#include "simd/column.h"

namespace mote {

/// The bounds of the finite points that are not strays. The bulk is what is left once one point in a hundred is taken
/// off each side, and a stray is farther from the bulk's box than four times its longest side.
Box bounds_without_strays(const Column3& points);

/// False for a point that is not finite.
inline bool is_within(const Box& box, Vec3 point) {
    return is_finite(point) && smallest(min(point - box.low, box.high - point)) >= 0;
}

}  // namespace mote
