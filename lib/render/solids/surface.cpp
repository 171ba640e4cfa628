// Each pixel's ray is intersected with the plane of its triangle, which gives depth and barycentric coordinates.
// Lighting is evaluated at that point's position at the frame's own time, since shadows are built only for that time.
#include "render/solids/surface.h"

#include <bit>

#include "base/assert.h"

namespace mote {
namespace {

/// One triangle of one instance, as one exposure sees it.
class Facet {
public:
    Facet(const Draw& draw, std::uint32_t number, const Exposure& exposure)
        : instance(draw.solid->instances[(number - draw.first_number) / draw.part->triangles.size()]),
          triangle(draw.part->triangles[(number - draw.first_number) % draw.part->triangles.size()]),
          view_(exposure.view) {
        const Part& part = *draw.part;
        const Affine moved = instance.placement.after(exposure.delay);
        const auto seen = [&](int corner) {
            const std::uint32_t vertex = triangle[corner];
            const Vec3 shift = part.velocities.empty() ? Vec3{} : exposure.delay * part.velocities[vertex];
            return view_.view_from_world.point(moved.point((part.positions[vertex] + shift).as<double>()));
        };
        origin_ = seen(0);
        const Vec3d first = seen(1) - origin_;
        const Vec3d second = seen(2) - origin_;
        normal_ = cross(first, second);
        const double area = dot(normal_, normal_) + 1e-300;
        first_ = cross(second, normal_) / area;
        second_ = cross(normal_, first) / area;

        const Affine& world_from_model = instance.placement.world_from_model;
        const std::array<Vec3, 3> corners = part.corners(triangle);
        const double facing = view_.is_orthographic ? normal_.z : dot(normal_, origin_);
        const float side = facing * world_from_model.determinant() < 0 ? 1 : -1;
        const Vec3 flat = world_from_model.normal(normalized(cross(corners[1] - corners[0], corners[2] - corners[0])));
        for (int corner = 0; corner < 3; ++corner) {
            positions_[corner] = world_from_model.point(corners[corner].as<double>());
            const Vec3 smooth = part.normals.empty() ? Vec3{} : world_from_model.normal(part.normals[triangle[corner]]);
            normals_[corner] = side * (smooth == Vec3{} ? flat : dot(smooth, flat) < -0.5F ? -smooth : smooth);
        }
    }

    double depth_at(Vec2 pixel) const {
        constexpr double minimum = 1e-6;
        const Vec3d start = view_.point_at(pixel, 0);
        const double depth = dot(normal_, origin_ - start) / dot(normal_, view_.point_at(pixel, 1) - start);
        return depth > minimum && depth < 1e20 ? depth : std::max(origin_.z, minimum);
    }

    /// Barycentric coordinates, which may lie somewhat outside the triangle.
    Vec3d weights_at(Vec2 pixel, double depth) const {
        const Vec3d offset = view_.point_at(pixel, depth) - origin_;
        const double first = std::clamp(dot(offset, first_), -0.5, 1.5);
        const double second = std::clamp(dot(offset, second_), -0.5, 1.5);
        return {1 - first - second, first, second};
    }

    Vec3 position_of(Vec3d weights) const {
        return (weights.x * positions_[0] + weights.y * positions_[1] + weights.z * positions_[2]).as<float>();
    }
    Vec3 normal(Vec3 weights) const {
        return weights.x * normals_[0] + weights.y * normals_[1] + weights.z * normals_[2];
    }

    const Instance& instance;
    const Triangle& triangle;

private:
    const View& view_;
    Vec3d origin_;
    Vec3d normal_;
    Vec3d first_;  ///< Dotted with an offset from the first corner, gives the second corner's weight.
    Vec3d second_;
    std::array<Vec3d, 3> positions_;
    std::array<Vec3, 3> normals_;
};

/// Anisotropic texture filtering over a pixel's footprint, whose sides in uv are `across` and `down`: taps along the
/// longer side, at the mip level of the shorter.
Rgba filtered(const TextureMap& map, Vec2d uv, Vec2d across, Vec2d down) {
    constexpr double max_taps = 8;
    const auto texels = [size = map.texture->size()](Vec2d side) {
        return length(Vec3d{side.x * size.x, side.y * size.y, 0});
    };
    const Vec2d longer = texels(across) > texels(down) ? across : down;
    const double width = std::max({std::min(texels(across), texels(down)), texels(longer) / max_taps, 1.0});
    if (!(width < 1e9)) {
        return map.texture->sample({}, map.sampler, std::numeric_limits<int>::max());
    }
    const int level = std::bit_width(static_cast<unsigned>(width)) - 1;
    const auto coarser = static_cast<float>(width / (1U << level) - 1);
    const int taps = std::max(1, static_cast<int>(std::ceil(texels(longer) / width - 0.25)));
    Rgba sum;
    for (int tap = 0; tap < taps; ++tap) {
        const Vec2d position = uv + ((tap + 0.5) / taps - 0.5) * longer;
        const Rgba fine = map.texture->sample(position, map.sampler, level);
        sum = sum + (coarser > 0 ? mix(fine, map.texture->sample(position, map.sampler, level + 1), coarser) : fine);
    }
    return 1 / static_cast<float>(taps) * sum;
}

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
    const bool is_lit = lighting.has_lamps() && solid.is_lit;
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
