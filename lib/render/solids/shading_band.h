// Rows of the picture, with the surface that the centre of each pixel sees. Physical shading lights them together.
//
// Each pixel of an 8 by 8 tile takes other samples of one stratified sequence, and every tile takes the same
// (interleaved sampling; Keller and Heidrich 2001). The filter averages over whole tiles, so that on a smooth surface
// every pixel has the mean of the same directions. What error is left is fixed to the world, and does not flicker.
#pragma once

#include "render/solids/surface_light.h"

namespace mote {

/// What tells whether two pixels may share their light.
struct PixelGuide {
    Vec3 position;
    float width = 0;  ///< Of the pixel there, in metres.
    Vec3 normal;
    std::uint32_t solid = 0;  ///< 0 if the pixel is not to be lit.

    /// From 0 to 1, for a pixel that is `pixels` away.
    float likeness(const PixelGuide& other, float pixels) const {
        const Vec3 offset = other.position - position;
        const float squared = dot(offset, offset);
        const float rise = dot(offset, normal + other.normal);
        // The limits are 30° between the normals, and 20° out of their plane.
        const float turned = saturate((dot(normal, other.normal) - 0.86F) * 12);
        const float farthest = 12 * pixels * width;
        const float level =
            saturate(1.25F - 2.7F * rise * rise / (std::min(squared, farthest * farthest) + 0.01F * width * width));
        return solid == other.solid && solid != 0 ? turned * level : 0;
    }
};

struct ShadingBand {
    static constexpr int tile_side = 8;
    static constexpr std::uint32_t tile_pixels = tile_side * tile_side;

    Vec2i size;                          ///< Its first row is a multiple of `tile_side` in the picture.
    int old_rows = 0;                    ///< Its first rows, whose points and sums come from the band above.
    float spread = 0;                    ///< The angle of a pixel.
    std::span<const PixelGuide> guides;  ///< All of these have an item for each pixel.
    std::vector<SurfacePoint> points;
    std::vector<PathSums> sums;
    std::vector<Vec3> lamps;        ///< Their light, with all shadows.
    std::vector<Vec3> plate_lamps;  ///< The same with only the shadows that a plate has. Empty without a catcher.

    std::size_t pixels() const { return guides.size(); }
    /// About how many pixels a specular lobe blurs its reflections over. A curved surface shrinks the blur.
    float specular_reach(std::size_t pixel) const {
        const SurfacePoint& point = points[pixel];
        return point.own_alpha /
               (std::max(spread, 2e-4F) / 0.3F + 0.6F * std::abs(point.curvature) * guides[pixel].width);
    }
    /// A pixel's place in its tile, in Morton order.
    static std::uint32_t rank_of(int x, int y) {
        const auto spaced = [](int bits) {
            return static_cast<std::uint32_t>((bits & 1) | (bits & 2) << 1 | (bits & 4) << 2);
        };
        return spaced(x) | spaced(y) << 1U;
    }

    /// Calls `visit(pixel, x, y)` for each pixel that is lit, from the row `first` on, on many threads.
    template <class Visit>
    void for_each_lit(int first, const Visit& visit) const {
        parallel_for(size.y - first, [&](std::size_t index) {
            const std::size_t row = first + index;
            for (std::size_t x = 0, pixel = row * size.x; std::cmp_less(x, size.x); ++x, ++pixel) {
                if (guides[pixel].solid != 0) {
                    visit(pixel, static_cast<int>(x), static_cast<int>(row));
                }
            }
        });
    }
};

/// Fills `lamps` and `plate_lamps`. In lamp_shadows.cpp.
void light_by_lamps(const LitScene& scene, ShadingBand& band);
/// The same for points that have no neighbours, with one ray to each lamp.
void light_by_lamps(const LitScene& scene, std::span<const SurfacePoint> points, std::span<const std::uint32_t> samples,
                    std::span<Vec3> lamps, std::span<Vec3> plate_lamps);
/// Fills the `sums` of the new rows, with more paths where there is more noise. In path_sampling.cpp.
void sample_paths(const LitScene& scene, ShadingBand& band);
/// These average `sums` over neighbours that are alike: along the new rows, and then down all. In path_filter.cpp.
void filter_rows(ShadingBand& band);
void filter_columns(ShadingBand& band);

/// Averages `light` further, where nothing is near. In path_filter.cpp.
void filter_bounce(Vec2i size, std::span<const PixelGuide> guides, std::span<BouncedLight> pixels);

}  // namespace mote
