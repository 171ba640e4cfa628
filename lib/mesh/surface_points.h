#pragma once

#include <array>

#include "math/vec.h"

namespace mote {

/// Calls `visit(barycentric weights, position)` for points about `spacing` apart that cover a triangle, and at least
/// one. They lie in rows beside its longest edge, so a sliver gets no more than its length needs.
template <class Visit>
void for_each_surface_point(const std::array<Vec3, 3>& corners, float spacing, const Visit& visit) {
    constexpr float most_across = 1 << 14;
    const Vec3 lengths{length(corners[2] - corners[1]), length(corners[0] - corners[2]),
                       length(corners[1] - corners[0])};
    if (!is_finite(lengths)) {
        return;
    }
    const float base = largest(lengths);
    const int apex = lengths.x == base ? 0 : lengths.y == base ? 1 : 2;
    const float height = base > spacing ? length(cross(corners[1] - corners[0], corners[2] - corners[0])) / base : 0;
    const auto count_in = [&](float extent) { return 1 + static_cast<int>(std::min(extent / spacing, most_across)); };
    for (int row = 0, rows = count_in(height); row < rows; ++row) {
        const float rise = rows == 1 ? 1.F / 3 : (static_cast<float>(row) + 0.5F) / static_cast<float>(rows);
        for (int column = 0, columns = count_in((1 - rise) * base); column < columns; ++column) {
            const float along = (static_cast<float>(column) + 0.5F) / static_cast<float>(columns);
            // A sliver's single row runs along its whole length.
            const float lift = rows == 1 && columns > 1 ? 0.F : rise;
            Vec3 weights;
            weights[apex] = lift;
            weights[(apex + 1) % 3] = (1 - lift) * along;
            weights[(apex + 2) % 3] = (1 - lift) * (1 - along);
            visit(weights, weights.x * corners[0] + weights.y * corners[1] + weights.z * corners[2]);
        }
    }
}

}  // namespace mote
