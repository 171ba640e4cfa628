// Adaptive sampling. Each pixel takes one path of each kind. The variance of those within a tile then tells how many it
// needs, for the error that is left after filtering to be too small to see.
#include "render/solids/shading_band.h"

namespace mote {
namespace {

/// Diffuse paths, samples of the glow, and specular paths, as the first three of four numbers.
using PerKind = Float4;

/// Which kinds of sample can add anything to a point.
PerKind kinds_for(const LitScene& scene, const SurfacePoint& point) {
    const Bsdf& bsdf = point.bsdf;
    const float diffuse = largest(bsdf.diffuse);
    const float specular = largest(bsdf.specular + bsdf.transmitted) + bsdf.coat;
    return PerKind{diffuse > 0 ? 1.F : 0, !scene.glow.empty() && diffuse + specular > 0 ? 1.F : 0,
                   specular > 0 ? 1.F : 0};
}

void add_samples(const LitScene& scene, std::size_t pixel, std::uint32_t rank, PerKind counts, std::uint32_t known,
                 ShadingBand& band) {
    const SurfaceLight light(scene, band.points[pixel], band.guides[pixel].width, band.spread);
    counts *= kinds_for(scene, band.points[pixel]);
    const auto run = [&](int kind) {
        return SampleRun{known * ShadingBand::tile_pixels + rank, ShadingBand::tile_pixels,
                         static_cast<std::uint32_t>(counts[kind])};
    };
    if (counts[0] > 0) {
        light.add_diffuse(run(0), known, band.sums[pixel]);
    }
    if (counts[1] > 0) {
        light.add_glow(run(1), known, band.sums[pixel]);
    }
    if (counts[2] > 0) {
        light.add_specular(run(2), known, band.sums[pixel]);
    }
}

class TileNoise {
public:
    TileNoise(const ShadingBand& band, Vec2i low) : band_(band), low_(low) {}

    /// For each kind, the variance that one sample a pixel would leave after filtering, as a display would show it.
    [[gnu::flatten]] PerKind visible_variance(float gain) const {
        PathSums mean;
        float count = 0;
        for_each([&](std::size_t pixel) {
            for (std::size_t term = 0; term < mean.values.size(); ++term) {
                mean.values[term] += band_.sums[pixel].values[term];
            }
            ++count;
        });
        if (count == 0) {
            return PerKind{};
        }
        std::ranges::for_each(mean.values, [&](Float4& value) { value /= count; });
        const auto ratio = [&](PathSums::Term above, PathSums::Term below) {
            return mean[above] / (mean[below] + 1e-12F);
        };
        const Float4 open = ratio(PathSums::open_sky, PathSums::whole_sky);
        const Float4 mirrored = ratio(PathSums::mirrored_sky, PathSums::blurred_sky);
        const Float4 hit = ratio(PathSums::hit_light, PathSums::hit_albedo);
        PerKind variance{};
        float level = 0;
        for_each([&](std::size_t pixel) {
            const PathSums& sums = band_.sums[pixel];
            const Bsdf& bsdf = band_.points[pixel].bsdf;
            const auto off = [&](PathSums::Term term) { return sums[term] - mean[term]; };
            const auto matte = [&](Float4 light) { return luminance(bsdf.diffuse * xyz(light)); };
            const auto shiny = [&](Float4 light) {
                return luminance((bsdf.specular + bsdf.transmitted + Vec3::all(bsdf.coat)) * xyz(light));
            };
            const PerKind wide{
                matte(sums[PathSums::open_sky] - open * sums[PathSums::whole_sky] + off(PathSums::bounce)),
                matte(off(PathSums::glow)) + shiny(off(PathSums::glow_highlight)),
                shiny(sums[PathSums::hit_light] - hit * sums[PathSums::hit_albedo])};
            const float narrow = shiny(sums[PathSums::mirrored_sky] - mirrored * sums[PathSums::blurred_sky] +
                                       off(PathSums::mirrored_glow) + hit * off(PathSums::mirrored_albedo));
            const float helpers = neighbours_of(pixel);
            const float reach = band_.specular_reach(pixel);
            // In a mirror, most of the variance is the picture itself.
            variance +=
                wide * wide / helpers + PerKind{0, 0, narrow * narrow / std::min(helpers, 30 + 4 * reach * reach)};
            level += luminance(band_.lamps[pixel] + band_.points[pixel].emission) +
                     matte(mean[PathSums::open_sky] + mean[PathSums::bounce] + mean[PathSums::glow]) +
                     shiny(mean[PathSums::mirrored_sky] + mean[PathSums::mirrored_glow] + mean[PathSums::hit_light]);
        });
        level = gain * level / count;
        return gain * gain * variance / (count * (level + 0.002F) * (1 + 2 * level));
    }

private:
    template <class Visit>
    void for_each(const Visit& visit) const {
        for (int y = low_.y; y < std::min(low_.y + ShadingBand::tile_side, band_.size.y); ++y) {
            for (int x = low_.x; x < std::min(low_.x + ShadingBand::tile_side, band_.size.x); ++x) {
                if (const std::size_t pixel = static_cast<std::size_t>(y) * band_.size.x + x;
                    band_.guides[pixel].solid != 0) {
                    visit(pixel);
                }
            }
        }
    }

    /// About how many pixels the filter will average for this one.
    float neighbours_of(std::size_t pixel) const {
        const auto along = [&](std::size_t stride) {
            float sum = 0;
            for (const std::size_t other : {pixel - 3 * stride, pixel + 3 * stride}) {
                sum += other < band_.pixels() ? band_.guides[pixel].likeness(band_.guides[other], 3) : 0;
            }
            return 4 + 4 * sum;
        };
        return along(1) * along(band_.size.x);
    }

    const ShadingBand& band_;
    Vec2i low_;
};

}  // namespace

void sample_paths(const LitScene& scene, ShadingBand& band) {
    // A fire changes from frame to frame, and its noise with it, so less of that is tolerated.
    constexpr PerKind tolerated_variance{2.2e-4F, 0.8e-4F, 2.2e-4F, 1};
    constexpr int side = ShadingBand::tile_side;
    const float quality = scene.frame->light_quality;
    band.for_each_lit(band.old_rows, [&](std::size_t pixel, int x, int y) {
        band.sums[pixel] = {};
        add_samples(scene, pixel, ShadingBand::rank_of(x, y), float4(1), 0, band);
    });
    const Vec2i tiles{(band.size.x + side - 1) / side, (band.size.y - band.old_rows + side - 1) / side};
    std::vector<PerKind> wanted(static_cast<std::size_t>(tiles.x) * tiles.y);
    parallel_for(tiles.y, [&](std::size_t row) {
        for (int x = 0; x < tiles.x; ++x) {
            const PerKind variance = TileNoise(band, {side * x, band.old_rows + side * static_cast<int>(row)})
                                         .visible_variance(scene.frame->gain);
            wanted[row * tiles.x + x] = variance < 1e30F ? min(variance / tolerated_variance, float4(48)) : Float4{};
        }
    });
    band.for_each_lit(band.old_rows, [&](std::size_t pixel, int x, int y) {
        // One tile's estimate is noisy, so it is blended with those around.
        PerKind sum{};
        for (int near = 0; near < 9; ++near) {
            const Vec2i tile{std::clamp(x / side + near % 3 - 1, 0, tiles.x - 1),
                             std::clamp((y - band.old_rows) / side + near / 3 - 1, 0, tiles.y - 1)};
            sum += (near == 4 ? 4.F : 1.F) * wanted[tile.y * tiles.x + tile.x];
        }
        // In water that curves within a pixel, the variance is mostly detail, which more paths would not change.
        const SurfacePoint& point = band.points[pixel];
        const float curving = point.bsdf.transmitted != Vec3{} ? point.bsdf.alpha - point.own_alpha : 0;
        const PerKind most{24, 24, 24 / (1 + 4 * smoothstep(curving / 0.02F)), 1};
        const PerKind more = max(quality * min(max(sum / 12.F, float4(1)), most) - 0.5F, Float4{});
        add_samples(scene, pixel, ShadingBand::rank_of(x, y), float4(floor(xyz(more))), 1, band);
    });
}

}  // namespace mote
