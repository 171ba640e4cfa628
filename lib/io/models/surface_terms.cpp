#include "io/models/surface_terms.h"

#include "math/math.h"

namespace mote {
namespace {

/// No format says how high a bump map's white is. Here it is this fraction of the image's width on the surface.
constexpr double bump_height = 0.01;

/// NaN gives `low`.
float within(float value, float low, float high) {
    return value > low ? std::min(value, high) : low;
}

void clamp_terms(SurfaceTerms& terms) {
    constexpr float max_ior = 10;
    constexpr float max_factor = 1e6F;
    for (MappedNumber* number :
         {&terms.metallic, &terms.roughness, &terms.transmission, &terms.clearcoat, &terms.clearcoat_roughness}) {
        number->value = within(number->value, 0, 1);
    }
    terms.reflectance = terms.reflectance ? std::optional(within(*terms.reflectance, 0, 1)) : std::nullopt;
    terms.ior = terms.ior >= 1 ? std::min(terms.ior, max_ior) : SurfaceTerms{}.ior;
    terms.occlusion_strength = within(terms.occlusion_strength, 0, 1);
    for (float* factor : {&terms.normal_scale, &terms.bump.value}) {
        *factor = std::abs(*factor) < max_factor ? *factor : 0;
    }
    for (int channel = 0; channel < 3; ++channel) {
        terms.absorption[channel] = within(terms.absorption[channel], 0, max_factor);
    }
}

void sort_out_bump(Material& material, Assets& assets) {
    SurfaceTerms& terms = material.surface;
    if (terms.bump.map && terms.normal_map) {
        if (terms.bump.map.texture != terms.normal_map.texture) {
            complain_of_term(material, "bump map beside the normal map", assets);
        }
    } else if (terms.bump.map && is_normal_map(*terms.bump.map.texture)) {
        terms.normal_map = terms.bump.map;
        terms.normal_scale = terms.bump.value;
    }
    terms.bump = terms.bump.map && !terms.normal_map ? terms.bump : MappedNumber{};
}

/// How many metres of the mesh one repeat of a material's bump map spans, from the areas of its triangles.
double bump_map_width(const Mesh& mesh, std::size_t material) {
    const TextureMap& map = mesh.materials[material].surface.bump.map;
    double area = 0;
    double uv_area = 0;
    for (const Part& part : mesh.parts) {
        if (part.material != material || !part.has_uv_set(map.uv_set)) {
            continue;
        }
        for (const Triangle& triangle : part.triangles) {
            const auto [a, b, c] = part.corners(triangle);
            const auto uv = [&](int corner) { return map.transform.apply(part.uv_sets[map.uv_set][triangle[corner]]); };
            const Vec2d first = uv(1) - uv(0);
            const Vec2d second = uv(2) - uv(0);
            area += length(cross((b - a).as<double>(), (c - a).as<double>()));
            uv_area += std::abs(first.x * second.y - first.y * second.x);
        }
    }
    return uv_area > 0 ? std::sqrt(area / uv_area) : 0;
}

}  // namespace

float roughness_from_exponent(float exponent) {
    // The two match where alpha^2 = 2 / (exponent + 2), and alpha is the square of the roughness.
    return std::sqrt(std::sqrt(2 / (std::max(exponent, 0.F) + 2)));
}

Vec3 absorption_from(Vec3 color, float distance) {
    constexpr float darkest = 1e-6F;
    Vec3 absorption;
    for (int channel = 0; distance > 0 && channel < 3; ++channel) {
        absorption[channel] = -logarithm(within(color[channel], darkest, 1)) / distance;
    }
    return absorption;
}

MappedNumber number_or_map(float value, TextureMap map) {
    const float factor = map ? 1 : value;
    return {factor, std::move(map)};
}

void make_transmissive(Material& material, MappedNumber transmission, Vec3 tint, Assets& assets) {
    if (!(transmission.value > 0)) {
        return;
    }
    // One colour serves for both what is reflected diffusely and what passes through.
    if (!material.color_map && !transmission.map) {
        material.color.color = mix(material.color.color, tint, saturate(transmission.value));
    }
    material.color.alpha = 1;
    material.surface.transmission = std::move(transmission);
    assets.note_wider_change();
}

void complain_of_term(const Material& material, std::string_view term, Assets& assets) {
    assets.complain(fmt::format("the material \"{}\" is drawn without its {}", material.name, term));
}

bool is_normal_map(const Texture& texture) {
    constexpr int side = 32;
    int normals = 0;
    int others = 0;
    for (int row = 0; row < side; ++row) {
        for (int column = 0; column < side; ++column) {
            // The grid is sheared, so that it does not fall in step with a pattern.
            const Vec2d uv{(column + (row + 0.5) / side) / side, (row + (column + 0.5) / side) / side};
            const Vec3 color = texture.sample(uv, {.nearest = true}).color;
            // Grey is a height, or else the unused part of an atlas.
            if (largest(color) - smallest(color) > 0.1F) {
                const Vec3 normal = 2.F * color - Vec3::all(1);
                ++(normal.z > 0.3F && std::abs(length(normal) - 1) < 0.3F ? normals : others);
            }
        }
    }
    return normals > others && normals > side * side / 50;
}

void finish_surfaces(Model& model, Assets& assets) {
    std::optional<Mesh> rest;
    for (Material& material : model.materials) {
        sort_out_bump(material, assets);
    }
    for (std::size_t index = 0; index < model.materials.size(); ++index) {
        SurfaceTerms& terms = model.materials[index].surface;
        terms.absorption = terms.absorption / static_cast<float>(model.metres_per_unit);
        if (terms.bump.map) {
            if (!rest) {
                rest = model.pose(nullptr, 0);
            }
            terms.bump.value *= static_cast<float>(bump_height * bump_map_width(*rest, index));
        }
        clamp_terms(terms);
    }
}

void scale_surfaces(std::span<Material> materials, double factor) {
    for (Material& material : materials) {
        material.surface.absorption = material.surface.absorption / static_cast<float>(factor);
        material.surface.bump.value *= static_cast<float>(factor);
    }
}

}  // namespace mote
