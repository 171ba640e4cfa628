// Detail that is too fine for the beam becomes roughness: the spread of normals that a normal map's filtering shows by
// shortening them (Toksvig 2005), and their change across the beam (Kaplanyan and others 2016).
#include "render/materials/surface_point.h"

#include <bit>

#include "math/math.h"
#include "render/materials/ground.h"
#include "render/materials/texture_filter.h"

namespace mote {
namespace {

/// A triangle in the world, and the patch of it that a beam covers.
class BeamPatch {
public:
    BeamPatch(const SurfaceSite& site, const SurfaceView& view) : site_(site), is_detailed_(view.is_detailed) {
        const Affine& map = site.instance->placement.world_from_model;
        const std::array<Vec3, 3> corners = site.part->corners(*site.triangle);
        edges = {map.vector(corners[1] - corners[0]), map.vector(corners[2] - corners[0])};
        const Vec3d perpendicular = cross(edges[0].as<double>(), edges[1].as<double>());
        const double twice_area = length(perpendicular) + 1e-300;
        area = static_cast<float>(twice_area / 2);
        normal = (1 / twice_area * perpendicular).as<float>();
        const auto inverse = static_cast<float>(std::min(1 / twice_area, 1e30));
        duals = {inverse * cross(edges[1], normal), inverse * cross(normal, edges[0])};

        const float cosine = dot(normal, view.eye);
        const Vec3 along = view.eye - cosine * normal;
        const Vec3 ahead = dot(along, along) > 1e-8F ? unit(along) : unit(edges[0]);
        sides = {view.width * cross(normal, ahead), view.width / std::max(std::abs(cosine), 0.02F) * ahead};
    }

    /// The change in a value of the three corners over an offset in the world.
    template <class T>
    T change(const std::array<T, 3>& values, Vec3 offset) const {
        using Number = decltype(values[0].x);
        return Number{dot(offset, duals[0])} * (values[1] - values[0]) +
               Number{dot(offset, duals[1])} * (values[2] - values[0]);
    }

    bool has(const TextureMap& map) const { return map && site_.part->has_uv_set(map.uv_set); }

    std::array<Vec2d, 3> uvs(const TextureMap& map) const {
        const auto corner = [&](int index) {
            return map.transform.apply(site_.part->uv_sets[map.uv_set][(*site_.triangle)[index]]);
        };
        return {corner(0), corner(1), corner(2)};
    }

    /// A map's mean over the patch, after the patch is moved by `shift` in the world.
    std::optional<Rgba> sample(const TextureMap& map, Vec3 shift = {}) const {
        if (!has(map)) {
            return std::nullopt;
        }
        const std::array<Vec2d, 3> corners = uvs(map);
        const Vec2d uv = site_.weights.x * corners[0] + site_.weights.y * corners[1] + site_.weights.z * corners[2] +
                         change(corners, shift);
        // One image often holds occlusion, roughness and metalness.
        if (map.texture.get() == last_texture_ && uv == last_uv_) {
            return last_texel_;
        }
        last_texture_ = map.texture.get();
        last_uv_ = uv;
        const Vec2d across = change(corners, sides[0]);
        if (is_detailed_) {
            return last_texel_ = filtered(map, uv, across, change(corners, sides[1]));
        }
        const double texels = std::abs(across.x) * map.texture->size().x + std::abs(across.y) * map.texture->size().y;
        const int level = std::bit_width(static_cast<unsigned>(texels < 1e9 ? texels : 1e9) >> 1U);
        return last_texel_ = map.texture->sample(uv, map.sampler, level);
    }

    float number(const MappedNumber& number) const {
        return saturate(number.at(number.value != 0 ? sample(number.map).value_or(opaque_white) : opaque_white));
    }

    /// The colour with its opacity, and the emission.
    std::pair<Rgba, Vec3> colors() const {
        const Material& material = site_.material();
        const Part& part = *site_.part;
        const Rgba base = part.colors.empty()
                              ? material.color
                              : material.color * interpolated(part.colors, *site_.triangle, site_.weights.as<float>());
        auto [color, emission] = material.shade(base, [&](const TextureMap& map) { return sample(map); });
        color.color = max(color.color, Vec3{}) * site_.instance->tint.color;
        const SolidMesh& solid = *site_.solid;
        if (!solid.is_lit || material.surface.is_unlit) {
            return {{{}, color.alpha}, emission + color.color};
        }
        return {color, emission + solid.emission * color.color};
    }

    std::array<Vec3, 2> edges;
    std::array<Vec3, 2> duals;  ///< Dotted with an offset, they give the weights of the second and third corners.
    std::array<Vec3, 2> sides;  ///< Of the patch, the shorter first.
    Vec3 normal;                ///< By the corners' order.
    float area = 0;

private:
    const SurfaceSite& site_;
    bool is_detailed_;
    mutable const Texture* last_texture_ = nullptr;
    mutable Vec2d last_uv_;
    mutable Rgba last_texel_;
};

/// Sets the point's position and normals on the triangle's outer side. Returns how much the normal varies in the patch.
float place(const SurfaceSite& site, const BeamPatch& patch, SurfacePoint& point) {
    const Affine& map = site.instance->placement.world_from_model;
    const Part& part = *site.part;
    const Triangle& triangle = *site.triangle;
    const Vec3d first = map.point(part.positions[triangle[0]].as<double>());
    point.position =
        (first + site.weights.y * patch.edges[0].as<double>() + site.weights.z * patch.edges[1].as<double>())
            .as<float>();
    const Vec3 far = max(abs(point.position), abs(map.origin.as<float>()));
    const float size = site.solid->is_infinite ? 1e-2F : largest(max(abs(patch.edges[0]), abs(patch.edges[1])));
    point.margin = 4e-6F * (largest(far) + size);
    point.flat_normal = point.smooth_normal = map.determinant() < 0 ? -patch.normal : patch.normal;
    point.lifted = {};
    if (part.normals.empty()) {
        return 0;
    }
    const std::array<Vec3, 3> cofactors{cross(map.y, map.z).as<float>(), cross(map.z, map.x).as<float>(),
                                        cross(map.x, map.y).as<float>()};
    const std::array<Vec3, 3> corners{Vec3{}, patch.edges[0], patch.edges[1]};
    const Vec3 weights = site.weights.as<float>();
    const Vec3 here = weights.y * corners[1] + weights.z * corners[2];
    std::array<Vec3, 3> normals;
    Vec3 sum;
    for (int corner = 0; corner < 3; ++corner) {
        const Vec3 own = part.normals[triangle[corner]];
        const Vec3 turned = unit(own.x * cofactors[0] + own.y * cofactors[1] + own.z * cofactors[2]);
        const float agreement = dot(turned, point.flat_normal);
        normals[corner] = !(std::abs(agreement) > 0) ? point.flat_normal : agreement < 0 ? -turned : turned;
        sum += weights[corner] * normals[corner];
        point.lifted += weights[corner] * std::max(dot(corners[corner] - here, normals[corner]), 0.F) * normals[corner];
    }
    point.smooth_normal = dot(sum, point.flat_normal) > 0 ? unit(sum) : point.flat_normal;
    const Vec3 across = patch.change(normals, patch.sides[0]);
    const Vec3 along = patch.change(normals, patch.sides[1]);
    point.curvature = dot(across, patch.sides[0]) / (dot(patch.sides[0], patch.sides[0]) + 1e-30F);
    return std::min(0.06F * (dot(across, across) + dot(along, along)), 0.1F);
}

/// The normal after the material's normal map or bump map. Adds the spread of what was filtered away to `variance`.
Vec3 bumped(const SurfaceSite& site, const BeamPatch& patch, Vec3 normal, float& variance) {
    const SurfaceTerms& terms = site.material().surface;
    if (const std::optional<Rgba> texel = patch.sample(terms.normal_map)) {
        const auto [first, second, third] = patch.uvs(terms.normal_map);
        const Vec2d a = second - first;
        const Vec2d b = third - first;
        const double sign = a.x * b.y - a.y * b.x < 0 ? -1 : 1;
        const auto direction = [&](double of_first, double of_second) {
            return unit(of_first * patch.edges[0].as<double>() + of_second * patch.edges[1].as<double>()).as<float>();
        };
        const Vec3 along_u = direction(sign * b.y, -sign * a.y);
        const Vec3 tangent = unit(along_u - dot(along_u, normal) * normal);
        const Vec3 across = cross(normal, tangent);
        const Vec3 bitangent = dot(across, direction(-sign * b.x, sign * a.x)) < 0 ? -across : across;
        const Vec3 local = 2.F * texel->color - Vec3::all(1);
        // Eight bits alone shorten a normal by up to this much.
        constexpr float rounding = 0.008F;
        variance += terms.normal_scale * terms.normal_scale * std::clamp(1 - rounding - length(local), 0.F, 0.2F);
        return unit(terms.normal_scale * (local.x * tangent + local.y * bitangent) + std::max(local.z, 0.01F) * normal);
    }
    if (terms.bump.value == 0 || !patch.has(terms.bump.map)) {
        return normal;
    }
    const auto scale = static_cast<float>(site.instance->placement.world_from_model.mean_scale());
    Vec3 slope;
    for (const Vec3 side : patch.sides) {
        const float rise = terms.bump.at(*patch.sample(terms.bump.map, 0.5F * side)) -
                           terms.bump.at(*patch.sample(terms.bump.map, -0.5F * side));
        slope += scale * rise / (dot(side, side) + 1e-30F) * side;
    }
    return unit(normal - slope + dot(slope, normal) * normal);
}

/// Lays the solid's procedural ground over the inputs, and returns the normal with its bumps.
Vec3 lay_ground(const SurfaceSite& site, const BeamPatch& patch, bool is_detailed, Vec3 normal, BsdfInputs& inputs) {
    const Ground& ground = site.solid->ground;
    const Affine& map = site.instance->placement.world_from_model;
    const std::array<Vec3, 3> corners = site.part->corners(*site.triangle);
    const double scale = ground.tiles * map.mean_scale();
    const Vec3d at = scale * (site.weights.x * corners[0].as<double>() + site.weights.y * corners[1].as<double>() +
                              site.weights.z * corners[2].as<double>());
    const Vec3 extent = static_cast<float>(scale) *
                        max(abs(patch.change(corners, patch.sides[0])), abs(patch.change(corners, patch.sides[1])));
    const GroundPoint found = ground_at(ground, {at.x, at.z}, {extent.x, extent.z}, is_detailed);
    inputs.base_color = found.color * site.instance->tint.color;
    inputs.alpha = found.roughness * found.roughness;
    const Vec3 slope = found.slope.x * unit(map.x).as<float>() + found.slope.y * unit(map.z).as<float>();
    return unit(normal - slope + dot(slope, normal) * normal);
}

/// Tilts a normal toward the eye, if that is needed for its reflection to leave the surface.
Vec3 facing(Vec3 normal, Vec3 flat, Vec3 eye) {
    const Vec3 reflected = mirrored(eye, normal);
    const float least = std::min(0.5F * dot(eye, flat), 0.01F);
    const float height = dot(reflected, flat);
    if (height >= least && dot(normal, eye) > 0) {
        return normal;
    }
    const Vec3 raised = unit(unit(reflected + std::max(least - height, 0.F) * flat) + eye);
    return dot(raised, eye) > 0 ? raised : flat;
}

BsdfInputs inputs_of(const SurfaceSite& site, const BeamPatch& patch, Vec3 color) {
    const Material& material = site.material();
    const SurfaceTerms& terms = material.surface;
    if (!site.solid->is_lit || terms.is_unlit) {
        return {.reflectance = 0};
    }
    const float roughness = patch.number(terms.roughness);
    const float coat_roughness = patch.number(terms.clearcoat_roughness);
    const float contrast = (terms.ior - 1) / (terms.ior + 1);
    float metallic = patch.number(terms.metallic);
    if (material.specular != Vec3{} && terms.metallic.value == 0) {
        metallic = metallic_of(material.color.color * patch.sample(material.color_map).value_or(opaque_white).color,
                               material.specular * patch.sample(material.specular_map).value_or(opaque_white).color);
    }
    return {color,
            metallic,
            roughness * roughness,
            saturate(terms.reflectance.value_or(contrast * contrast)),
            patch.number(terms.transmission),
            terms.is_thin ? 1 : std::max(terms.ior, 1.0001F),
            patch.number(terms.clearcoat),
            coat_roughness * coat_roughness};
}

}  // namespace

[[gnu::flatten, gnu::noinline]] SurfacePoint surface_at(const SurfaceSite& site, const SurfaceView& view) {
    const BeamPatch patch(site, view);
    const SurfaceTerms& terms = site.material().surface;
    SurfacePoint point{.solid = site.solid, .area = patch.area};
    const float curving = place(site, patch, point);
    const auto [color, emission] = patch.colors();
    point.emission = emission;
    BsdfInputs inputs = inputs_of(site, patch, color.color);
    float variance = 0;
    Vec3 normal = view.is_detailed ? bumped(site, patch, point.smooth_normal, variance) : point.smooth_normal;
    if (site.solid->ground.type != GroundType::none) {
        normal = lay_ground(site, patch, view.is_detailed, normal, inputs);
    }
    if (const std::optional<Rgba> texel = view.is_detailed ? patch.sample(terms.occlusion_map) : std::nullopt) {
        point.occlusion = mix(1.F, texel->color.x, terms.occlusion_strength);
    }
    const auto roughened = [&](float alpha, float more) {
        return std::min(std::sqrt(std::max(alpha * alpha + more, view.min_alpha * view.min_alpha)), 1.F);
    };
    point.own_alpha = roughened(inputs.alpha, variance);
    inputs.alpha = roughened(point.own_alpha, view.is_camera ? curving : 0);
    inputs.clearcoat_alpha = roughened(inputs.clearcoat_alpha, view.is_camera ? curving : 0);

    if (dot(point.flat_normal, view.eye) < 0) {
        for (Vec3* const each : {&point.flat_normal, &point.smooth_normal, &normal}) {
            *each = -*each;
        }
        point.lifted = {};
        point.curvature = -point.curvature;
        inputs.eta = inputs.transmission > 0 ? 1 / inputs.eta : inputs.eta;
    } else if (!terms.is_thin) {
        point.absorption_beyond =
            terms.absorption / static_cast<float>(site.instance->placement.world_from_model.mean_scale());
    }
    point.lifted += point.position + point.margin * point.flat_normal;
    point.normal = normal;
    point.bsdf = Bsdf(inputs, facing(normal, point.flat_normal, view.eye), view.eye);
    return point;
}

[[gnu::flatten, gnu::noinline]] float opacity_at(const SurfaceSite& site) {
    const Material& material = site.material();
    const bool has_alpha = material.alpha_mode != AlphaMode::opaque &&
                           (material.color.alpha < 1 || material.opacity_map || !site.part->colors.empty() ||
                            (material.color_map && !material.color_map.texture->is_opaque()));
    return site.instance->tint.alpha *
           (has_alpha ? BeamPatch(site, {.eye = {0, 1, 0}, .is_detailed = false}).colors().first.alpha : 1);
}

Vec3 emission_at(const SurfaceSite& site, float width) {
    const auto [color, emission] = BeamPatch(site, {.eye = {0, 1, 0}, .width = width, .is_detailed = false}).colors();
    return site.instance->tint.alpha * color.alpha * emission;
}

bool emits(const SolidMesh& solid, const Material& material) {
    return solid.visibility == Visibility::solid &&
           (material.emission != Vec3{} || material.surface.is_unlit || !solid.is_lit || solid.emission > 0);
}

}  // namespace mote
