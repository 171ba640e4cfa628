#include "simd/robust_bounds.h"

#include <algorithm>

namespace mote {

Box bounds_without_strays(const Column3& points) {
    constexpr std::size_t fewest_points = 10;
    constexpr std::size_t max_trimmed = 1000;
    constexpr float margin_around_bulk = 4;
    Box bulk;
    std::vector<float> values;
    for (int axis = 0; axis < 3; ++axis) {
        values.clear();
        for (std::size_t index = 0; index < points.size(); ++index) {
            if (is_finite(points[index])) {
                values.push_back(points[index][axis]);
            }
        }
        if (values.empty()) {
            return {};
        }
        const std::size_t trimmed =
            values.size() < fewest_points ? 0 : std::clamp<std::size_t>(values.size() / 100, 1, max_trimmed);
        const auto ranked = [&](std::size_t rank) {
            std::ranges::nth_element(values, values.begin() + static_cast<std::ptrdiff_t>(rank));
            return values[rank];
        };
        bulk.low[axis] = ranked(trimmed);
        bulk.high[axis] = ranked(values.size() - 1 - trimmed);
    }
    const Vec3 margin = Vec3::all(margin_around_bulk * largest(bulk.size()));
    const Box fence{bulk.low - margin, bulk.high + margin};
    Box bounds;
    for (std::size_t index = 0; index < points.size(); ++index) {
        if (is_within(fence, points[index])) {
            bounds.include(points[index]);
        }
    }
    return bounds;
}

}  // namespace mote
