#include "math/spline.h"

#include "base/assert.h"
#include "math/math.h"

namespace mote {

Vec3 b_spline_point(const std::array<Vec3, 4>& controls, float t) {
    const float s = 1 - t;
    return (s * s * s * controls[0] + (4 - 3 * t * t * (1 + s)) * controls[1] +
            (4 - 3 * s * s * (1 + t)) * controls[2] + t * t * t * controls[3]) /
           6;
}

std::vector<Vec3> sample_b_spline(std::span<const Vec3> controls, int samples_per_span) {
    MOTE_ASSERT(!controls.empty());
    const auto last = static_cast<int>(controls.size()) - 1;
    // Mirroring a point beyond each end brings the curve to that end.
    const auto control = [&](int index) {
        return index < 0      ? 2 * controls[0] - controls[1]
               : index > last ? 2 * controls[last] - controls[last - 1]
                              : controls[index];
    };
    std::vector<Vec3> points;
    for (int sample = 0; sample < last * samples_per_span; ++sample) {
        const int span = sample / samples_per_span;
        const float t = static_cast<float>(sample % samples_per_span) / static_cast<float>(samples_per_span);
        points.push_back(b_spline_point({control(span - 1), control(span), control(span + 1), control(span + 2)}, t));
    }
    points.push_back(controls.back());
    return points;
}

PolylinePoint nearest_on_polyline(std::span<const Vec3> polyline, Vec3 point) {
    MOTE_ASSERT(!polyline.empty());
    PolylinePoint best{polyline.front()};
    float minimum = std::numeric_limits<float>::infinity();
    for (std::size_t index = 1; index < polyline.size(); ++index) {
        const Vec3 start = polyline[index - 1];
        const Vec3 along = polyline[index] - start;
        if (dot(along, along) == 0) {
            continue;
        }
        const Vec3 foot = start + saturate(dot(point - start, along) / dot(along, along)) * along;
        if (const float squared = dot(point - foot, point - foot); squared < minimum) {
            minimum = squared;
            best = {foot, along};
        }
    }
    return {best.position, normalized(best.tangent)};
}

}  // namespace mote
