// A froxel grid (voxels aligned with the view frustum) of the in-scattering and opacity, 1 - transmittance, accumulated
// from the camera to each point. A sprite with premultiplied colour P, behind accumulated volume H, is drawn as
//     (1 - H.alpha) P.color + P.alpha H.color,  with its own alpha,
// over an image that already holds the whole volume. So the volume in front dims the sprite, and the sprite hides only
// the volume behind it.
#pragma once

#include <vector>

#include "math/float4.h"

namespace mote {

/// Sprites that extend farther than this many pixels sample the grid at each pixel; others sample it once, at their
/// centre.
constexpr float widest_with_one_froxel = 4;

struct FroxelGrid {
    Vec3i size;  ///< Columns, rows and depths.
    float pixels_per_cell = 1;
    float nearest = 0;
    float slices_per_metre = 0;
    std::vector<Rgba> cells;  ///< x fastest.

    /// Grid coordinates, clamped to the grid. Cell centres are at whole numbers.
    Vec3 position_of(Vec2 pixel, float depth) const {
        const Vec3 position{pixel.x / pixels_per_cell - 0.5F, pixel.y / pixels_per_cell - 0.5F,
                            (depth - nearest) * slices_per_metre};
        return max(Vec3{}, min(position, size.as<float>() - Vec3::all(1.001F)));
    }

    /// Interpolates in y and z within one column of cells.
    [[gnu::always_inline]] Float4 at_column(int column, Vec3 position) const {
        const Vec3i low = position.as<int>();
        const Vec3 fraction = position - low.as<float>();
        const Rgba* const cell = &cells[(static_cast<std::size_t>(low.z) * size.y + low.y) * size.x + column];
        const Rgba* const deeper = cell + size.x * size.y;
        return lerp(lerp(float4(cell[0]), float4(cell[size.x]), fraction.y),
                    lerp(float4(deeper[0]), float4(deeper[size.x]), fraction.y), fraction.z);
    }

    /// `paint` as seen through the volume in front of it, by the formula above.
    Rgba dimmed(Rgba paint, Vec2 pixel, float depth) const {
        const Vec3 position = position_of(pixel, depth);
        const auto left = static_cast<int>(position.x);
        const Rgba smoke =
            rgba(lerp(at_column(left, position), at_column(left + 1, position), position.x - static_cast<float>(left)));
        return {(1 - smoke.alpha) * paint.color + paint.alpha * smoke.color, paint.alpha};
    }
};

}  // namespace mote
