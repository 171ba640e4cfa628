// Uniform cubic B-splines, sampled as polylines, and the nearest point on a polyline.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "math/vec.h"

namespace mote {

/// The point at `t`, from 0 to 1, of the span of a uniform cubic B-spline that has these control points.
Vec3 b_spline_point(const std::array<Vec3, 4>& controls, float t);

/// Points along the uniform cubic B-spline of two or more control points. It starts and ends on the outer two.
std::vector<Vec3> sample_b_spline(std::span<const Vec3> controls, int samples_per_span);

struct PolylinePoint {
    Vec3 position;
    Vec3 tangent;  ///< A unit vector, or zero on a polyline of one point.
};

/// The nearest point on a polyline of one or more points. Ties go to the earlier segment.
PolylinePoint nearest_on_polyline(std::span<const Vec3> polyline, Vec3 point);

}  // namespace mote
