#include "render/solids/physical_shader.h"

#include "render/solids/facet.h"
#include "render/transport/illumination.h"

namespace mote {
namespace {

/// The rows that a band has above and below its own, which is as far as the filters reach.
constexpr int apron = 8;

/// Finds the points that pixels see in one exposure. It is quickest for runs of one triangle.
class PixelFinder {
public:
    explicit PixelFinder(const ShadingContext& context) : context_(context), facet_(context.exposure) {}

    /// Moves to a pixel. Returns false if the pass does not light its solid, which then has `flat_color`.
    bool move_to(std::uint32_t pixel, std::uint32_t triangle) {
        if (triangle != triangle_) {
            triangle_ = triangle;
            draw = &context_.draws[draw_of(context_.draws, triangle)];
            facet_.move_to(*draw, triangle);
            is_lit_ = context_.pass.shows_light_of(draw->solid->name) && draw->solid->visibility != Visibility::matte;
        }
        const auto [row, column] = std::div(static_cast<int>(pixel), context_.frame.size.x);
        const Vec2 center{static_cast<float>(column) + 0.5F, static_cast<float>(row) + 0.5F};
        const double exact = facet_.depth_at(center);
        depth = static_cast<float>(exact);
        // A point beyond its triangle's edge could lie within the solid.
        weights_ = max(facet_.weights_at(center, exact), Vec3d{});
        weights_ = weights_ / (weights_.x + weights_.y + weights_.z);
        return is_lit_;
    }

    Rgba flat_color() const {
        return draw->solid->visibility == Visibility::solid ? Rgba{context_.pass.flat_color(draw->solid->name), 1}
                                                            : Rgba{};
    }

    PixelGuide guide() const {
        return {facet_.position_of(weights_), 1 / context_.exposure.view.scale_at(depth),
                unit(facet_.normal(weights_.as<float>())), static_cast<std::uint32_t>(draw->first_instance) + 1};
    }

    /// The surface's own colour, unfiltered.
    Vec3 paint() const { return color_at(draw->material(), *draw->part, *facet_.triangle, weights_.as<float>()).color; }

    SurfacePoint point(const PixelGuide& at) const {
        // Textures are sharper than one pixel's box would leave them, as the filter that reads them blurs too.
        constexpr float texture_width = 0.7F;
        return surface_at({draw->solid, facet_.instance, draw->part, facet_.triangle, weights_},
                          {toward_eye(context_.frame.camera, at.position), texture_width * at.width, 0, true, true});
    }

    const Draw* draw = nullptr;
    float depth = 0;

private:
    const ShadingContext& context_;
    std::uint32_t triangle_ = 0;
    Facet facet_;
    bool is_lit_ = false;
    Vec3d weights_;
};

bool is_same_instance(const Draw& draw, std::uint32_t triangle, std::uint32_t other) {
    const auto count = static_cast<std::uint32_t>(draw.part->triangles.size());
    const std::uint32_t first =
        draw.solid->instances.size() == 1 ? draw.first_number : triangle - (triangle - draw.first_number) % count;
    return other - first < count;
}

/// Whether two colours are too near for an edge between them to show steps.
bool is_same_paint(Vec3 one, Vec3 other) {
    return largest(abs(one - other)) < 0.02F + 0.25F * largest(max(one, other));
}

float pixel_angle(const View& view) {
    return view.is_orthographic ? 0 : 1 / view.focal_length;
}

Rgba hazed(const ShadingContext& context, const SurfacePoint& point, Rgba color) {
    const Haze haze = context.lighting.haze_at(point.position);
    return point.solid->visibility == Visibility::solid
               ? Rgba{haze.over(color.color), mix(1.F, color.alpha, haze.clear)}
               : haze.clear * color;
}

}  // namespace

void PhysicalShader::light_middle(const ShadingContext& context, std::span<const std::uint32_t> middles) {
    constexpr int pixels_per_band = 160'000;
    constexpr int side = ShadingBand::tile_side;
    const Vec2i size = context.frame.size;
    view_ = context.exposure.view;
    middles_ = middles;
    guides_.resize(middles.size());
    colors_.resize(middles.size());
    paints_.resize(middles.size());
    depths_.resize(middles.size());
    bounced_.resize(middles.size());
    const std::size_t bands = chunk_count(size.y, std::max(pixels_per_band / size.x, 8 * apron));
    const auto height = static_cast<int>(side * chunk_count(size.y, side * bands));
    const std::size_t most = static_cast<std::size_t>(std::min(height + 2 * apron, size.y)) * size.x;
    band_.points.reserve(most);
    band_.sums.reserve(most);
    for (int top = 0; top < size.y; top += height) {
        light_band(context, {std::max(top - apron, 0), std::min(top + height + apron, size.y)},
                   {top, std::min(top + height, size.y)});
    }
    band_ = {};
    filter_bounce(size, guides_, bounced_);
    is_interior_.resize(middles.size());
    parallel_items(middles.size(), [&](std::size_t pixel) {
        colors_[pixel].color += guides_[pixel].solid != 0 ? bounced_[pixel].color() : Vec3{};
        const auto is_like = [&](std::size_t other) {
            return other < guides_.size() && guides_[pixel].likeness(guides_[other], 1) > 0.5F &&
                   (middles_[pixel] == middles_[other] || is_same_paint(paints_[pixel], paints_[other]));
        };
        is_interior_[pixel] =
            is_like(pixel - 1) && is_like(pixel + 1) && is_like(pixel - size.x) && is_like(pixel + size.x) ? 1 : 0;
    });
    // The rest of the frame can use this memory, which is quicker than asking the system for more.
    bounced_ = std::vector<BouncedLight>();
}

void PhysicalShader::light_band(const ShadingContext& context, Vec2i rows, Vec2i kept) {
    const LitScene& scene = context.lighting.physical()->scene();
    const int width = context.frame.size.x;
    const std::size_t first = static_cast<std::size_t>(rows.x) * width;
    band_.size = {width, rows.y - rows.x};
    band_.old_rows = kept.x > 0 ? std::min(2 * apron, band_.size.y) : 0;
    const std::size_t old_pixels = static_cast<std::size_t>(band_.old_rows) * width;
    std::ranges::copy(std::span(band_.points).last(old_pixels), band_.points.begin());
    std::ranges::copy(std::span(last_sums_).last(old_pixels), band_.sums.begin());
    band_.spread = pixel_angle(view_);
    band_.guides = std::span(guides_).subspan(first, static_cast<std::size_t>(width) * band_.size.y);
    band_.points.resize(band_.pixels());
    band_.sums.resize(band_.pixels());
    band_.lamps.resize(band_.pixels());
    const bool has_catcher = std::ranges::any_of(
        context.draws, [](const Draw& draw) { return draw.solid->visibility == Visibility::shadow; });
    band_.plate_lamps.resize(has_catcher ? band_.pixels() : 0);
    parallel_chunks(band_.pixels() - old_pixels, 4096, [&](Chunk chunk) {
        PixelFinder finder(context);
        for (std::size_t index = chunk.begin; index < chunk.end; ++index) {
            const auto pixel = static_cast<std::uint32_t>(first + old_pixels + index);
            guides_[pixel] = {};
            if (middles_[pixel] == 0) {
                continue;
            }
            if (finder.move_to(pixel, middles_[pixel])) {
                guides_[pixel] = finder.guide();
                paints_[pixel] = finder.paint();
                band_.points[pixel - first] = finder.point(guides_[pixel]);
            } else {
                colors_[pixel] = finder.flat_color();
            }
            depths_[pixel] = finder.depth;
        }
    });
    light_by_lamps(scene, band_);
    sample_paths(scene, band_);
    filter_rows(band_);
    last_sums_.assign(band_.sums.end() - std::ptrdiff_t{width} * std::min(2 * apron, band_.size.y), band_.sums.end());
    filter_columns(band_);
    band_.for_each_lit(kept.x - rows.x, [&](std::size_t pixel, int /*x*/, int y) {
        if (const SurfacePoint& point = band_.points[pixel]; rows.x + y < kept.y) {
            const SurfaceLight light(scene, point, band_.guides[pixel].width, band_.spread);
            colors_[first + pixel] = hazed(
                context, point,
                light.color(band_.sums[pixel], band_.lamps[pixel], has_catcher ? band_.plate_lamps[pixel] : Vec3{}));
            BouncedLight& bounced = bounced_[first + pixel] = light.bounced(band_.sums[pixel]);
            bounced.weight = context.lighting.haze_at(point.position).clear * bounced.weight;
        }
    });
}

bool PhysicalShader::repeats_middle(std::span<const Draw> draws, std::uint32_t pixel, std::uint32_t triangle) const {
    return triangle != 0 && is_interior_[pixel] != 0 &&
           is_same_instance(draws[draw_of(draws, triangle)], triangle, middles_[pixel]);
}

std::optional<Rgba> PhysicalShader::middle_color(const Draw& draw, std::uint32_t triangle, const PixelGuide& guide,
                                                 FunctionRef<Vec3()> paint) const {
    const Vec3 seen = view_.view_from_world.point(guide.position);
    // Just beyond the picture's edge, the edge's own pixels serve.
    constexpr float beyond = 64;
    const Vec2 place = view_.pixel_of(seen);
    const bool is_near = seen.z > 0 && std::abs(place.x - view_.half_size().x) < view_.half_size().x + beyond &&
                         std::abs(place.y - view_.half_size().y) < view_.half_size().y + beyond;
    if (!is_near) {
        return std::nullopt;
    }
    const Vec2i nearest{std::clamp(static_cast<int>(place.x), 0, view_.size.x - 1),
                        std::clamp(static_cast<int>(place.y), 0, view_.size.y - 1)};
    const Vec2i toward{place.x - static_cast<float>(nearest.x) < 0.5F ? -1 : 1,
                       place.y - static_cast<float>(nearest.y) < 0.5F ? -1 : 1};
    // Where colours change from one triangle to the next, a pixel on the sample's own side of that edge is best.
    std::optional<Vec3> own_paint;
    std::optional<Rgba> of_other_paint;
    for (const Vec2i step : {Vec2i{0, 0}, {1, 0}, {0, 1}, {1, 1}, {-1, 0}, {0, -1}, {1, -1}, {-1, 1}, {-1, -1}}) {
        const Vec2i at = nearest + step * toward;
        const std::size_t pixel = static_cast<std::size_t>(at.y) * view_.size.x + at.x;
        if (at.x >= 0 && at.x < view_.size.x && pixel < middles_.size() &&
            is_same_instance(draw, triangle, middles_[pixel]) && guide.likeness(guides_[pixel], 1) > 0.25F) {
            if (middles_[pixel] == triangle ||
                is_same_paint(own_paint ? *own_paint : own_paint.emplace(paint()), paints_[pixel])) {
                return colors_[pixel];
            }
            of_other_paint = of_other_paint.value_or(colors_[pixel]);
        }
    }
    return of_other_paint;
}

void PhysicalShader::shade(const ShadingContext& context, std::size_t exposure, bool is_middle,
                           std::span<const PixelRun> runs, std::size_t first_pixel, DepthLayer& seen) const {
    const LitScene& scene = context.lighting.physical()->scene();
    PixelFinder finder(context);
    // The samples that must be lit by themselves: their places in `seen`, and their widths.
    std::vector<std::pair<std::size_t, float>> alone;
    std::vector<SurfacePoint> points;
    std::vector<std::uint32_t> numbers;
    for (const PixelRun& run : runs) {
        for (std::uint32_t pixel = run.pixel; run.triangle != 0 && pixel < run.pixel + run.count; ++pixel) {
            if (is_middle) {
                seen.set(pixel - first_pixel, colors_[pixel], depths_[pixel]);
                continue;
            }
            const bool is_lit = finder.move_to(pixel, run.triangle);
            const PixelGuide guide = finder.guide();
            const std::optional<Rgba> known =
                is_lit ? middle_color(*finder.draw, run.triangle, guide, [&] { return finder.paint(); })
                       : finder.flat_color();
            seen.set(pixel - first_pixel, known.value_or(Rgba{}), finder.depth);
            if (!known) {
                alone.emplace_back(pixel - first_pixel, guide.width);
                points.push_back(finder.point(guide));
                numbers.push_back(32 * (hashed(pixel) % 1024) + static_cast<std::uint32_t>(exposure));
            }
        }
    }
    std::vector<Vec3> lamps(points.size());
    std::vector<Vec3> plate_lamps(points.size());
    light_by_lamps(scene, points, numbers, lamps, plate_lamps);
    const auto paths = static_cast<std::uint32_t>(std::max(2 * context.frame.light_quality, 1.F));
    for (std::size_t index = 0; index < points.size(); ++index) {
        const SurfacePoint& point = points[index];
        const SurfaceLight light(scene, point, alone[index].second, pixel_angle(view_));
        const SampleRun run{paths * numbers[index], 1, paths};
        PathSums sums;
        if (point.bsdf.diffuse != Vec3{}) {
            light.add_diffuse(run, 0, sums);
        }
        light.add_specular({numbers[index], 1, largest(point.bsdf.diffuse) > largest(point.bsdf.specular) ? 1 : paths},
                           0, sums);
        if (!scene.glow.empty()) {
            light.add_glow(run, 0, sums);
        }
        const Rgba color = light.color(sums, lamps[index], plate_lamps[index]) + Rgba{light.bounced(sums).color()};
        seen.set(alone[index].first, hazed(context, point, color), seen.depth[alone[index].first]);
    }
}

}  // namespace mote
