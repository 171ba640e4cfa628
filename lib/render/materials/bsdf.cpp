#include "render/materials/bsdf.h"

#include <array>

#include "render/rays/sampling.h"

namespace mote {
namespace {

constexpr float coat_reflectance = 0.04F;

/// 1 + 2Λ of Smith's masking, times the cosine.
float smith_root(float cosine, float alpha_squared) {
    return std::sqrt(alpha_squared + (1 - alpha_squared) * cosine * cosine);
}

/// The fraction of the facets that the eye sees which the light also reaches: G2 / G1.
float unshadowed_fraction(float to_eye, float to_light, float alpha_squared) {
    const float eye_root = smith_root(to_eye, alpha_squared);
    return to_light > 0
               ? to_light * (to_eye + eye_root) / (to_light * eye_root + to_eye * smith_root(to_light, alpha_squared))
               : 0;
}

/// In the normal's frame.
Vec3 local_visible_normal(Vec3 eye, float alpha, Vec2 numbers) {
    const Vec3 stretched = unit(Vec3{alpha * eye.x, alpha * eye.y, eye.z});
    const float z = (1 - numbers.x) * (1 + stretched.z) - stretched.z;
    const Vec2 around = std::sqrt(std::max(1 - z * z, 0.F)) * on_circle(numbers.y);
    return unit(
        Vec3{alpha * (around.x + stretched.x), alpha * (around.y + stretched.y), std::max(z + stretched.z, 1e-7F)});
}

/// The albedo of white facets that scatter once (x), and the part of it that Schlick's weight takes (y), by the square
/// roots of the cosine and of α.
class AlbedoTable {
public:
    AlbedoTable() {
        constexpr std::uint32_t samples = 256;
        std::array<Vec2, samples> numbers;
        for (std::uint32_t index = 0; index < samples; ++index) {
            numbers[index] = {(static_cast<float>(index) + 0.5F) / samples, unit_from_bits(index * 0x9e3779b9U)};
        }
        const auto value_of = [](int step) { return static_cast<float>(step * step) / ((side - 1) * (side - 1)); };
        for (int cell = 0; cell < side * side; ++cell) {
            const float cosine = std::max(value_of(cell % side), 1e-3F);
            const float alpha = value_of(cell / side);
            const Vec3 eye{std::sqrt(1 - cosine * cosine), 0, cosine};
            for (const Vec2 pair : numbers) {
                const Vec3 facet = local_visible_normal(eye, alpha, pair);
                const float weight = unshadowed_fraction(cosine, mirrored(eye, facet).z, alpha * alpha) / samples;
                cells_[cell] = cells_[cell] + Vec2{weight, weight * fresnel_weight(dot(eye, facet))};
            }
        }
    }

    Vec2 at(float cosine, float alpha) const {
        const Vec2 position = (side - 1.001F) * Vec2{std::sqrt(saturate(cosine)), std::sqrt(saturate(alpha))};
        const Vec2i low{static_cast<int>(position.x), static_cast<int>(position.y)};
        const auto row = [&](int y) {
            return mix(cells_[y * side + low.x], cells_[y * side + low.x + 1], position.x - static_cast<float>(low.x));
        };
        return mix(row(low.y), row(low.y + 1), position.y - static_cast<float>(low.y));
    }

private:
    static constexpr int side = 20;
    std::array<Vec2, static_cast<std::size_t>(side) * side> cells_;
};

/// A lamp's size widens the lobe about as this much more roughness would.
float widened_squared(float alpha, float size) {
    return std::min(alpha * alpha + size * size / 6 + 1e-6F, 1.F);
}

Vec3 restoration(Vec3 f0, float single_albedo) {
    return Vec3::all(1) + (1 / single_albedo - 1) * f0;
}

}  // namespace

float microfacet_reflection(Vec3 normal, Vec3 eye, Vec3 light, float alpha_squared) {
    const float to_light = dot(normal, light);
    const float to_eye = std::max(dot(normal, eye), 1e-3F);
    if (!(to_light > 0)) {
        return 0;
    }
    // The cross product keeps its precision near the peak, where 1 - cos² does not.
    const Vec3 half = unit(eye + light);
    const Vec3 tilt = cross(normal, half);
    const float spread = alpha_squared + (1 - alpha_squared) * dot(tilt, tilt);
    return alpha_squared / (spread * spread) * to_light * 0.5F /
           (to_light * smith_root(to_eye, alpha_squared) + to_eye * smith_root(to_light, alpha_squared));
}

Bsdf::Bsdf(const BsdfInputs& inputs, Vec3 shading_normal, Vec3 toward_eye)
    : normal(shading_normal),
      eye(toward_eye),
      alpha(inputs.alpha),
      eta(inputs.eta),
      coat_alpha(inputs.clearcoat_alpha),
      clearcoat(inputs.clearcoat) {
    static const AlbedoTable table;
    const float cosine = dot(normal, eye);
    const Vec2 albedos = table.at(cosine, alpha);
    single_albedo = albedos.x;
    // A reflectance of 0 is chalk, which reflects nothing even at a grazing angle.
    const float edge = std::min(50 * inputs.reflectance, 1.F);
    const Vec3 metal = min(inputs.base_color, Vec3::all(1));
    f0 = mix(Vec3::all(inputs.reflectance), metal, inputs.metallic);
    f90 = mix(edge, 1.F, inputs.metallic);
    const auto albedo_of = [&](Vec3 head_on, float grazing) {
        return ((albedos.x - albedos.y) * head_on + Vec3::all(albedos.y * grazing)) * restoration(head_on, albedos.x);
    };
    float dielectric = albedo_of(Vec3::all(inputs.reflectance), edge).x;
    if (eta < 1) {
        // From within, the Fresnel term follows the angle outside, and ends in total reflection.
        const float outside = std::sqrt(std::max(1 - (1 - cosine * cosine) / (eta * eta), 0.F));
        dielectric = mix(dielectric, mix(inputs.reflectance, 1.F, fresnel_weight(outside)), 1 - std::sqrt(alpha));
    }
    coat = clearcoat > 0 ? clearcoat * mix(coat_reflectance, 1.F, (1 - coat_alpha) * fresnel_weight(cosine)) : 0;
    specular = (1 - coat) * mix(Vec3::all(dielectric), albedo_of(metal, 1), inputs.metallic);
    const float entering = (1 - coat) * (1 - inputs.metallic) * (1 - dielectric);
    // Rough facets shade the base less than their albedo at a grazing angle says: in glTF's own BRDF, by only the few
    // percent of their Fresnel term. So a rough base gives up just what it must for a white one to show no more than 1.
    const float yielded = mix(1.F, largest(metal), smoothstep(alpha / 0.2F));
    diffuse =
        (1 - coat) * (1 - inputs.metallic) * (1 - yielded * dielectric) * (1 - inputs.transmission) * inputs.base_color;
    if (inputs.transmission > 0) {
        // Light crosses a body's surface twice.
        const Vec3 tint = eta == 1 ? metal : Vec3{std::sqrt(metal.x), std::sqrt(metal.y), std::sqrt(metal.z)};
        transmitted = entering * inputs.transmission * tint;
    }
}

Vec3 Bsdf::highlight(Vec3 toward_light, float size) const {
    if (f90 == 0) {
        return {};
    }
    const float weight = fresnel_weight(std::sqrt(std::max(0.5F + 0.5F * dot(eye, toward_light), 0.F)));
    return (1 - coat) * microfacet_reflection(normal, eye, toward_light, widened_squared(alpha, size)) *
           mix(f0, Vec3::all(f90), weight) * restoration(f0, single_albedo);
}

float Bsdf::coat_highlight(Vec3 smooth, Vec3 toward_light, float size) const {
    if (clearcoat == 0) {
        return 0;
    }
    const float weight = fresnel_weight(std::sqrt(std::max(0.5F + 0.5F * dot(eye, toward_light), 0.F)));
    return clearcoat * mix(coat_reflectance, 1.F, weight) *
           microfacet_reflection(smooth, eye, toward_light, widened_squared(coat_alpha, size));
}

Vec3 Bsdf::visible_normal(Vec2 numbers) const {
    const Basis basis(normal);
    return basis.to_world(local_visible_normal(basis.to_local(eye), alpha, numbers));
}

Bsdf::Sample Bsdf::reflection(Vec3 microfacet) const {
    const Vec3 direction = mirrored(eye, microfacet);
    const float height = dot(direction, normal);
    const float weight = unshadowed_fraction(std::max(dot(eye, normal), 1e-3F), height, alpha * alpha);
    return {height > 0 ? direction : direction - 2 * height * normal, weight / single_albedo};
}

std::optional<Vec3> Bsdf::refraction(Vec3 microfacet) const {
    if (eta == 1) {
        const Vec3 direction = mirrored(eye, microfacet);
        return direction - (dot(direction, normal) + std::abs(dot(direction, normal))) * normal;
    }
    const float cosine = dot(eye, microfacet);
    const float beyond = 1 - (1 - cosine * cosine) / (eta * eta);
    if (beyond <= 0) {
        return std::nullopt;
    }
    return unit((cosine / eta - std::sqrt(beyond)) * microfacet - eye / eta);
}

Vec3 Bsdf::dominant_direction() const {
    return unit(mix(normal, mirrored(eye, normal), (1 - alpha) * (std::sqrt(1 - alpha) + alpha)));
}

}  // namespace mote
