// Lighting is evaluated at each point's position at the frame's own time, since shadows are built only for that time.
#include "render/solids/surface.h"

#include "base/assert.h"
#include "render/materials/texture_filter.h"
#include "render/solids/facet.h"

namespace mote {
namespace {

/// Returns the albedo and the emission.
std::pair<Vec3, Vec3> material_at(const Draw& draw, const Facet& facet, Vec2 pixel, Vec3d weights) {
    const Part& part = *draw.part;
    const Material& material = draw.solid->mesh->materials[part.material];
    const auto sample = [&](const TextureMap& map) -> std::optional<Rgba> {
        if (!map || !part.has_uv_set(map.uv_set)) {
            return std::nullopt;
        }
        const auto uv_of = [&](Vec3d at) {
            const auto corner = [&](int index) {
                return at[index] * map.transform.apply(part.uv_sets[map.uv_set][facet.triangle[index]]);
            };
            return corner(0) + corner(1) + corner(2);
        };
        const Vec2d uv = uv_of(weights);
        // A small step, since a whole pixel may reach far beyond the triangle.
        const auto side = [&](Vec2 step) {
            const Vec2 near = pixel + 0.0625F * step;
            return 16.0 * (uv_of(facet.weights_at(near, facet.depth_at(near))) - uv);
        };
        return filtered(map, uv, side({1, 0}), side({0, 1}));
    };
    const Rgba base = part.colors.empty()
                          ? material.color
                          : material.color * interpolated(part.colors, facet.triangle, weights.as<float>());
    const auto [color, emission] = material.shade(base, sample);
    return {max(color.color, Vec3{}) * facet.instance.tint.color, emission};
}

void apply_light(const Lighting& lighting, const SolidMesh& solid, Receivers& points, std::span<const Vec3> colors,
                 std::span<VisibilitySample> samples) {
    MOTE_ASSERT(colors.size() == samples.size() && points.position.size() == samples.size());
    const bool is_lit = lighting.is_lit() && solid.is_lit;
    if (is_lit) {
        lighting.light_surface(solid.specular_lobe, points);
    }
    for (std::size_t index = 0; index < samples.size(); ++index) {
        Rgba& color = samples[index].color;
        if (solid.visibility == Visibility::solid) {
            color.color +=
                is_lit ? colors[index] * (points.light[index] + Vec3::all(solid.emission)) + points.specular[index]
                       : colors[index];
        } else {
            const float open = is_lit ? luminance(points.unshadowed[index]) : 0;
            color = {{}, open > 0 ? std::max(1 - luminance(points.light[index]) / open, 0.F) : 0};
        }
    }
}

void shade_part(const ShadingContext& context, const Draw& draw, std::span<VisibilitySample> samples) {
    const SolidMesh& solid = *draw.solid;
    const Pass& pass = context.pass;
    const bool needs_light = pass.shows_light_of(solid.name) && solid.visibility != Visibility::matte;
    const std::optional<Aov> aov =
        pass.is_measuring() ? std::optional(Aov(context.frame, pass, solid.name)) : std::nullopt;
    Receivers points{.position = Column3(samples.size()), .normal = Column3(samples.size())};
    std::vector<Vec3> colors(samples.size());
    std::optional<Facet> facet;
    for (std::size_t index = 0; index < samples.size(); ++index) {
        VisibilitySample& seen = samples[index];
        if (index == 0 || seen.triangle != samples[index - 1].triangle) {
            facet.emplace(draw, seen.triangle, context.exposure);
        }
        const auto [row, column] = std::div(static_cast<int>(seen.pixel), context.frame.size.x);
        const Vec2 pixel{static_cast<float>(column) + 0.5F, static_cast<float>(row) + 0.5F};
        const double depth = facet->depth_at(pixel);
        const Vec3d weights = facet->weights_at(pixel, depth);
        seen.depth = static_cast<float>(depth);
        seen.color = {{}, 1};
        if (aov) {
            const MovingTransform& placement = facet->instance.placement;
            const auto blend = [&](const std::vector<Vec3>& values) {
                return values.empty() ? Vec3{} : interpolated(values, facet->triangle, weights.as<float>());
            };
            const Vec3 velocity = placement.rate.point(blend(draw.part->positions)) +
                                  placement.world_from_model.vector(blend(draw.part->velocities));
            seen.color.color = (*aov)(facet->position_of(weights), velocity, facet->normal(weights.as<float>()));
        } else if (needs_light) {
            points.position.set(index, facet->position_of(weights));
            points.normal.set(index, facet->normal(weights.as<float>()));
            std::tie(colors[index], seen.color.color) = material_at(draw, *facet, pixel, weights);
        } else {
            seen.color = solid.visibility == Visibility::solid ? Rgba{pass.flat_color(solid.name), 1} : Rgba{};
        }
    }
    if (needs_light) {
        apply_light(context.lighting, solid, points, colors, samples);
    }
}

/// Sorts the samples by triangle. Neighbouring pixels mostly see the same triangle, so whole runs are sorted.
void group_by_triangle(std::span<VisibilitySample> samples) {
    const std::vector<VisibilitySample> given(samples.begin(), samples.end());
    std::vector<std::span<const VisibilitySample>> runs;
    for (auto begin = given.begin(); begin != given.end(); begin += std::ssize(runs.back())) {
        runs.emplace_back(begin, std::find_if(begin, given.end(), [&](const VisibilitySample& seen) {
                              return seen.triangle != begin->triangle;
                          }));
    }
    std::ranges::sort(runs, {}, [](std::span<const VisibilitySample> run) { return run.front().triangle; });
    for (auto next = samples.begin(); const std::span<const VisibilitySample> run : runs) {
        next = std::ranges::copy(run, next).out;
    }
}

}  // namespace

void shade(const ShadingContext& context, std::span<VisibilitySample> samples) {
    group_by_triangle(samples);
    auto run = std::ranges::upper_bound(samples, 0U, {}, &VisibilitySample::triangle);
    while (run != samples.end()) {
        const std::size_t draw = draw_of(context.draws, run->triangle);
        const auto end = draw + 1 == context.draws.size()
                             ? samples.end()
                             : std::ranges::lower_bound(samples, context.draws[draw + 1].first_number, {},
                                                        &VisibilitySample::triangle);
        shade_part(context, context.draws[draw], {run, end});
        run = end;
    }
}

}  // namespace mote
