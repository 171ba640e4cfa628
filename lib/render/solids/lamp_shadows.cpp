// Soft shadows by rays. Every pixel sends one to each lamp. Where neighbours disagree they lie in a penumbra, send
// more, and average them as far as their values are close.
#include "render/solids/shading_band.h"

namespace mote {
namespace {

/// The fraction of a lamp that solids leave clear, and as a fourth number that which the plate's solids do.
[[gnu::flatten]] Float4 lamp_visibility(const LitScene& scene, const DirectLamp& source, const SurfacePoint& point,
                                        std::uint32_t sample) {
    const Ray ray = ray_to_lamp(source.lamp, point.lifted, SampleNumbers(sample, 4).pair());
    // The part of a large lamp that is below the horizon is allowed for already.
    const float height = dot(ray.direction, point.smooth_normal);
    const Ray raised =
        height > 0 ? ray
                   : Ray{ray.origin, normalized(ray.direction + (0.02F - height) * point.smooth_normal), ray.reach};
    const Vec3 clear = scene.clear_of_solids(raised);
    const bool asks_plate =
        point.solid->visibility == Visibility::shadow && scene.frame->holdouts_in_plate && clear != Vec3::all(1);
    return float4(clear, asks_plate ? luminance(scene.clear_of_solids(raised, RayMask::holdouts)) : 1);
}

/// Adds one lamp's light to a run of points. `light_of` gives it with no shadows, and `clear_of` its visibility.
template <class LightOf, class ClearOf>
void add_lamp(const LitScene& scene, const DirectLamp& source, std::span<const SurfacePoint> points,
              const LightOf& light_of, const ClearOf& clear_of, std::span<Vec3> lamps, std::span<Vec3> plate_lamps) {
    Column3 positions(source.shadows.front().depths != nullptr ? points.size() : 0);
    for (std::size_t index = 0; index < positions.size(); ++index) {
        positions.set(index, points[index].position);
    }
    const std::vector<Float4> depths = source.optical_depths(positions, {}, 0.5F);
    for (std::size_t index = 0; index < points.size(); ++index) {
        if (const Vec3 light = light_of(index); light != Vec3{}) {
            const Float4 clear = source.casts_shadows() ? clear_of(index) : float4(1);
            lamps[index] +=
                light * xyz(depths.empty() ? clear : clear * decay((1 - scene.forward_fraction) * depths[index]));
            if (!plate_lamps.empty()) {
                plate_lamps[index] += clear[3] * light;
            }
        }
    }
}

class BandShadow {
public:
    BandShadow(const LitScene& scene, const ShadingBand& band)
        : light(band.pixels()),
          clear(band.pixels()),
          scene_(scene),
          band_(band),
          blocks_{(band.size.x + 3) / 4, (band.size.y + 3) / 4} {}

    void trace(const DirectLamp& source) {
        band_.for_each_lit(0, [&](std::size_t pixel, int x, int y) {
            const SurfacePoint& point = band_.points[pixel];
            light[pixel] = reflected_lamp(point, incidence_of(source.lamp, point.position));
            if (source.casts_shadows() && light[pixel] != Vec3{}) {
                clear[pixel] = lamp_visibility(scene_, source, point, ShadingBand::rank_of(x, y));
            }
        });
        if (!source.casts_shadows()) {
            return;
        }
        find_penumbrae();
        const auto rays =
            std::bit_floor(static_cast<std::uint32_t>(std::clamp(8 * scene_.frame->light_quality, 2.F, 256.F)));
        for_each_in_penumbra([&](std::size_t pixel, int x, int y) {
            Float4 sum{};
            for (std::uint32_t ray = 0; ray < rays; ++ray) {
                sum += lamp_visibility(scene_, source, band_.points[pixel], ShadingBand::rank_of(x, y) * rays + ray);
            }
            clear[pixel] = sum / static_cast<float>(rays);
        });
        const float noise = 1 / std::sqrt(static_cast<float>(rays));
        for (const auto& [step, tolerance] : {std::pair{1, 2 * noise}, {2, 0.8F * noise}, {4, 0.3F * noise}}) {
            smooth({step, 0}, tolerance);
            smooth({0, step}, tolerance);
        }
    }

    std::vector<Vec3> light;
    std::vector<Float4> clear;

private:
    bool is_reached(std::size_t pixel) const { return band_.guides[pixel].solid != 0 && light[pixel] != Vec3{}; }

    template <class Visit>
    void for_each_in_penumbra(const Visit& visit) const {
        parallel_for(band_.size.y, [&](std::size_t row) {
            for (int block = 0, y = static_cast<int>(row); block < blocks_.x; ++block) {
                for (int x = 4 * block;
                     is_penumbra_[y / 4 * blocks_.x + block] != 0 && x < std::min(4 * block + 4, band_.size.x); ++x) {
                    if (const std::size_t pixel = row * band_.size.x + x; is_reached(pixel)) {
                        visit(pixel, x, y);
                    }
                }
            }
        });
    }

    /// Marks the blocks of 4 by 4 pixels in or next to which the rays disagree.
    void find_penumbrae() {
        std::vector<std::pair<Float4, Float4>> ranges(static_cast<std::size_t>(blocks_.x) * blocks_.y,
                                                      {float4(1), Float4{}});
        parallel_for(blocks_.y, [&](std::size_t row) {
            for (std::size_t y = 4 * row; y < std::min<std::size_t>(4 * row + 4, band_.size.y); ++y) {
                for (std::size_t x = 0, pixel = y * band_.size.x; std::cmp_less(x, band_.size.x); ++x, ++pixel) {
                    if (auto& [low, high] = ranges[row * blocks_.x + x / 4]; is_reached(pixel)) {
                        low = min(low, clear[pixel]);
                        high = max(high, clear[pixel]);
                    }
                }
            }
        });
        is_penumbra_.resize(ranges.size());
        parallel_items(ranges.size(), [&](std::size_t block) {
            const auto [y, x] = std::div(static_cast<int>(block), blocks_.x);
            auto [low, high] = ranges[block];
            for (int near = 0; near < 9; ++near) {
                const auto& other = ranges[std::clamp(y + near / 3 - 1, 0, blocks_.y - 1) * blocks_.x +
                                           std::clamp(x + near % 3 - 1, 0, blocks_.x - 1)];
                low = min(low, other.first);
                high = max(high, other.second);
            }
            is_penumbra_[block] = std::max(largest(xyz(high - low)), high[3] - low[3]) > 0.05F ? 1 : 0;
        });
    }

    void smooth(Vec2i step, float tolerance) {
        smoothed_.resize(clear.size());
        for_each_in_penumbra([&](std::size_t pixel, int x, int y) {
            Float4 sum = 2.F * clear[pixel];
            float total = 2;
            for (const int side : {-1, 1}) {
                const Vec2i at = Vec2i{x, y} + side * step;
                const std::size_t other = static_cast<std::size_t>(at.y) * band_.size.x + at.x;
                if (at.x >= 0 && at.y >= 0 && at.x < band_.size.x && at.y < band_.size.y && is_reached(other)) {
                    const float weight =
                        saturate(2 - 2 * largest(abs(xyz(clear[other] - clear[pixel]))) / tolerance) *
                        band_.guides[pixel].likeness(band_.guides[other], static_cast<float>(step.x + step.y));
                    sum += weight * clear[other];
                    total += weight;
                }
            }
            smoothed_[pixel] = sum / total;
        });
        for_each_in_penumbra([&](std::size_t pixel, int /*x*/, int /*y*/) { clear[pixel] = smoothed_[pixel]; });
    }

    const LitScene& scene_;
    const ShadingBand& band_;
    Vec2i blocks_;
    std::vector<char> is_penumbra_;
    std::vector<Float4> smoothed_;
};

}  // namespace

void light_by_lamps(const LitScene& scene, ShadingBand& band) {
    std::ranges::fill(band.lamps, Vec3{});
    std::ranges::fill(band.plate_lamps, Vec3{});
    if (scene.lamps.empty()) {
        return;
    }
    BandShadow shadow(scene, band);
    for (const DirectLamp* source : scene.lamps) {
        shadow.trace(*source);
        parallel_chunks(band.pixels(), 2048, [&](Chunk chunk) {
            const auto part = [&](auto& all) {
                return std::span(all).subspan(all.empty() ? 0 : chunk.begin, all.empty() ? 0 : chunk.size());
            };
            add_lamp(
                scene, *source, part(band.points), [&](std::size_t index) { return shadow.light[chunk.begin + index]; },
                [&](std::size_t index) { return shadow.clear[chunk.begin + index]; }, part(band.lamps),
                part(band.plate_lamps));
        });
    }
}

void light_by_lamps(const LitScene& scene, std::span<const SurfacePoint> points, std::span<const std::uint32_t> samples,
                    std::span<Vec3> lamps, std::span<Vec3> plate_lamps) {
    for (const DirectLamp* source : scene.lamps) {
        add_lamp(
            scene, *source, points,
            [&](std::size_t index) {
                return reflected_lamp(points[index], incidence_of(source->lamp, points[index].position));
            },
            [&](std::size_t index) { return lamp_visibility(scene, *source, points[index], samples[index]); }, lamps,
            plate_lamps);
    }
}

}  // namespace mote
