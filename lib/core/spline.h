// Curves through space, as runs of straight segments.
#pragma once

#include <span>
#include <vector>

#include "core/vec.h"

namespace mote {

/// Points along the uniform cubic B-spline of two or more control points. It starts and ends on the outer two.
std::vector<Vec3> sample_b_spline(std::span<const Vec3> controls, int samples_per_span);

struct PolylinePoint {
    Vec3 position;
    Vec3 tangent;  ///< A unit vector, or zero on a polyline of one point.
};

/// The nearest point on a polyline of one or more points. Ties go to the earlier segment.
PolylinePoint nearest_on_polyline(std::span<const Vec3> polyline, Vec3 point);

}  // namespace mote
