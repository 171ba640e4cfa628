// Lighting is evaluated at each point's position at the frame's own time, since shadows are built only for that time.
#include "render/solids/surface.h"

#include <numeric>

#include "render/materials/texture_filter.h"
#include "render/solids/facet.h"

#include "simd/doubles_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

/// As `Facet` does for one pixel, finds the depth, position and normal along a run that starts at `pixel`, and the
/// albedo as far as no map paints it. It may write a vector beyond the run's slots.
void interpolate_run(const Draw& draw, const Facet& facet, const View& view, Vec2 pixel, Chunk slots,
                     SurfaceShading::Points& points) {
    const HalfFloatTag floats;
    using Halves = hn::Vec<HalfFloatTag>;
    const Doubles per_pixel = doubles(1 / double{view.focal_length});
    const Doubles down = per_pixel * doubles(pixel.y - view.center.y);
    const Doubles3 origin = doubles(facet.origin);
    const Doubles3 normal = doubles(facet.plane_normal);
    const std::vector<Rgba>& colors = draw.part->colors;
    for (std::size_t slot = slots.begin; slot < slots.end; slot += double_lanes) {
        const Halves columns = lane_numbers(floats) + hn::Set(floats, pixel.x + static_cast<float>(slot - slots.begin));
        const Doubles across = per_pixel * hn::PromoteTo(DoubleTag(), columns - hn::Set(floats, view.center.x));
        Doubles depth = view.is_orthographic ? dot(normal, origin - Doubles3{across, down, doubles(0)}) / normal.z
                                             : dot(normal, origin) / dot(normal, {across, down, doubles(1)});
        depth = hn::IfThenElse(hn::And(doubles(Facet::nearest) < depth, depth < doubles(Facet::farthest)), depth,
                               doubles(std::max(facet.origin.z, Facet::nearest)));
        const Doubles scale = view.is_orthographic ? doubles(1) : depth;
        const Doubles3 offset = Doubles3{scale * across, scale * down, depth} - origin;
        const Doubles second = lesser(greater(dot(offset, doubles(facet.gradients[0])), doubles(-0.5)), doubles(1.5));
        const Doubles third = lesser(greater(dot(offset, doubles(facet.gradients[1])), doubles(-0.5)), doubles(1.5));
        const Doubles first = doubles(1) - second - third;
        const Doubles3 position = first * doubles(facet.positions[0]) + second * doubles(facet.positions[1]) +
                                  third * doubles(facet.positions[2]);
        const std::array<Halves, 3> weights{to_floats(first), to_floats(second), to_floats(third)};
        const auto put = [&](Halves value, Column<float>& column)
                             HWY_ATTR { hn::StoreU(value, floats, column.data() + slot); };
        const auto blend = [&](float a, float b, float c) HWY_ATTR {
            return weights[0] * hn::Set(floats, a) + weights[1] * hn::Set(floats, b) + weights[2] * hn::Set(floats, c);
        };
        const auto put_axis = [&](Doubles place, float Vec3::* axis, Column<float> Column3::* column) HWY_ATTR
            __attribute__((always_inline)) {
                put(to_floats(place), points.receivers.position.*column);
                put(blend(facet.normals[0].*axis, facet.normals[1].*axis, facet.normals[2].*axis),
                    points.receivers.normal.*column);
                Halves albedo = hn::Set(floats, draw.material().color.color.*axis);
                if (!colors.empty()) {
                    const Triangle& corners = *facet.triangle;
                    albedo = albedo * blend(colors[corners[0]].color.*axis, colors[corners[1]].color.*axis,
                                            colors[corners[2]].color.*axis);
                }
                put(greater(hn::Zero(floats), albedo) * hn::Set(floats, facet.instance->tint.color.*axis),
                    points.albedo.*column);
            };
        put(to_floats(depth), points.depth);
        put_axis(position.x, &Vec3::x, &Column3::x);
        put_axis(position.y, &Vec3::y, &Column3::y);
        put_axis(position.z, &Vec3::z, &Column3::z);
    }
}

void apply_light(const SolidMesh& solid, bool is_lit, SurfaceShading::Points& points) {
    const Receivers& lit = points.receivers;
    for (std::size_t index = 0; index < lit.position.size(); index += lanes) {
        if (solid.visibility == Visibility::solid) {
            Floats3 color = load(points.albedo, index);
            if (is_lit) {
                const Floats3 light = load(lit.light, index) + all(Vec3::all(solid.emission));
                color = Floats3{color.x * light.x, color.y * light.y, color.z * light.z} + load(lit.specular, index);
            }
            store(load(points.color, index) + color, points.color, index);
            continue;
        }
        // A shadow catcher is black, and as opaque as the light is hidden.
        const Floats3 weights = all(Vec3{luminance({1, 0, 0}), luminance({0, 1, 0}), luminance({0, 0, 1})});
        const Floats open = is_lit ? dot(load(lit.unshadowed, index), weights) : all(0);
        const Floats hidden = is_lit ? greater(all(0), all(1) - dot(load(lit.light, index), weights) / open) : all(0);
        store(all(Vec3{}), points.color, index);
        store(hn::IfThenElseZero(all(0) < open, hidden), points.alpha.data() + index);
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(interpolate_run);
HWY_EXPORT(apply_light);

namespace {

/// Whether the albedo is just the product of the material's, the vertices' and the instance's colours.
bool is_plain(const Material& material) {
    return !material.color_map && !material.emission_map && material.decals.empty() && material.specular == Vec3{};
}

/// Returns the albedo and the emission.
std::pair<Vec3, Vec3> material_at(const Draw& draw, const Facet& facet, Vec2 pixel, Vec3d weights) {
    const Part& part = *draw.part;
    const Material& material = draw.material();
    const auto sample = [&](const TextureMap& map) -> std::optional<Rgba> {
        if (!map || !part.has_uv_set(map.uv_set)) {
            return std::nullopt;
        }
        const auto uv_of = [&](Vec3d at) {
            const auto corner = [&](int index) {
                return at[index] * map.transform.apply(part.uv_sets[map.uv_set][(*facet.triangle)[index]]);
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
                          : material.color * interpolated(part.colors, *facet.triangle, weights.as<float>());
    const auto [color, emission] = material.shade(base, sample);
    return {max(color.color, Vec3{}) * facet.instance->tint.color, emission};
}

Vec3 measure_at(const Aov& aov, const Part& part, const Facet& facet, Vec3d weights) {
    const MovingTransform& placement = facet.instance->placement;
    const auto blend = [&](const std::vector<Vec3>& values) {
        return values.empty() ? Vec3{} : interpolated(values, *facet.triangle, weights.as<float>());
    };
    const Vec3 velocity =
        placement.rate.point(blend(part.positions)) + placement.world_from_model.vector(blend(part.velocities));
    return aov(facet.position_of(weights), velocity, facet.normal(weights.as<float>()));
}

}  // namespace

[[gnu::flatten]] void SurfaceShading::shade_draw(const ShadingContext& context, const Draw& draw,
                                                 std::span<const PixelRun> runs, std::size_t first_pixel,
                                                 DepthLayer& seen) {
    const SolidMesh& solid = *draw.solid;
    const Pass& pass = context.pass;
    const bool needs_light = pass.shows_light_of(solid.name) && solid.visibility != Visibility::matte;
    const std::optional<Aov> aov =
        pass.is_measuring() ? std::optional(Aov(context.frame, pass, solid.name)) : std::nullopt;
    const bool goes_by_pixel = aov || (needs_light && !is_plain(draw.material()));
    const std::size_t count =
        std::transform_reduce(runs.begin(), runs.end(), std::size_t{0}, std::plus(), std::mem_fn(&PixelRun::count));
    Receivers& receivers = points_.receivers;
    for (Column3* const column : {&receivers.position, &receivers.normal, &points_.albedo, &points_.color}) {
        column->resize(count + widest_lanes);
    }
    points_.alpha.resize(count);
    points_.depth.resize(count + widest_lanes);
    const bool is_solid = solid.visibility == Visibility::solid;
    points_.color.fill(needs_light ? draw.material().emission : is_solid ? pass.flat_color(solid.name) : Vec3{});
    points_.alpha.fill(aov || is_solid ? 1 : 0);

    Facet facet(context.exposure);
    const auto width = static_cast<std::uint32_t>(context.frame.size.x);
    const auto interpolate = HWY_DYNAMIC_DISPATCH(interpolate_run);
    for (std::size_t slot = 0; const PixelRun& run : runs) {
        facet.move_to(draw, run.triangle);
        const std::uint32_t row = run.pixel / width;
        Vec2 pixel{static_cast<float>(run.pixel - row * width) + 0.5F, static_cast<float>(row) + 0.5F};
        interpolate(draw, facet, context.exposure.view, pixel, {0, slot, slot + run.count}, points_);
        for (std::size_t index = slot; goes_by_pixel && index < slot + run.count; ++index, ++pixel.x) {
            const Vec3d weights = facet.weights_at(pixel, facet.depth_at(pixel));
            const auto [albedo, color] = aov ? std::pair(Vec3{}, measure_at(*aov, *draw.part, facet, weights))
                                             : material_at(draw, facet, pixel, weights);
            points_.albedo.set(index, albedo);
            points_.color.set(index, color);
        }
        slot += run.count;
    }
    if (needs_light) {
        receivers.position.resize(count);
        receivers.normal.resize(count);
        const bool is_lit = context.lighting.is_lit() && solid.is_lit;
        if (is_lit) {
            context.lighting.light_surface(solid.specular_lobe, receivers);
        }
        HWY_DYNAMIC_DISPATCH(apply_light)(solid, is_lit, points_);
    }
    for (std::size_t slot = 0; const PixelRun& run : runs) {
        constexpr std::size_t short_run = 6;
        const std::size_t pixel = run.pixel - first_pixel;
        if (run.count > short_run) {
            const std::array from{&points_.color.x, &points_.color.y, &points_.color.z, &points_.alpha, &points_.depth};
            for (std::size_t column = 0; column < from.size(); ++column) {
                std::copy_n(from[column]->data() + slot, run.count, seen.columns()[column]->data() + pixel);
            }
            seen.weight.fill(pixel, run.count, 1);
        }
        for (std::size_t index = 0; run.count <= short_run && index < run.count; ++index) {
            seen.set(pixel + index, {points_.color[slot + index], points_.alpha[slot + index]},
                     points_.depth[slot + index]);
        }
        slot += run.count;
    }
}

void SurfaceShading::shade(const ShadingContext& context, std::span<const PixelRun> runs, std::size_t first_pixel,
                           DepthLayer& seen) {
    // A counting sort by draw. Counts are offset by two, so that summing and then filling leaves each start at its
    // index.
    starts_.assign(context.draws.size() + 2, 0);
    for (const PixelRun& run : runs) {
        if (run.triangle != 0) {
            ++starts_[draw_of(context.draws, run.triangle) + 2];
        }
    }
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    grouped_.resize(starts_.back());
    for (const PixelRun& run : runs) {
        if (run.triangle != 0) {
            grouped_[starts_[draw_of(context.draws, run.triangle) + 1]++] = run;
        }
    }
    for (std::size_t draw = 0; draw < context.draws.size(); ++draw) {
        if (const std::size_t count = starts_[draw + 1] - starts_[draw]; count > 0) {
            shade_draw(context, context.draws[draw], std::span(grouped_).subspan(starts_[draw], count), first_pixel,
                       seen);
        }
    }
}

}  // namespace mote
#endif
