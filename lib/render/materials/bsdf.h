// The BSDF of physical shading: glTF's metallic-roughness model, with transmission and a clear coat.
//
// The specular lobe is GGX (Walter and others 2007) with α = roughness², Smith's height-correlated masking and
// Schlick's Fresnel term. The light that bounces between microfacets is restored by scaling the lobe (Turquin 2019).
// What the lobe does not reflect goes to the Lambertian lobe or is transmitted, so a white surface loses nothing.
//
// Values are multiplied by π and by the cosine at the light, so that a white matte sheet facing the light gives 1.
#pragma once

#include <optional>

#include "math/vec.h"

namespace mote {

/// A material's numbers at one point.
struct BsdfInputs {
    Vec3 base_color;
    float metallic = 0;
    float alpha = 0.25F;
    float reflectance = 0.04F;
    float transmission = 0;
    /// The index of refraction beyond the surface, over that on the eye's side. 1 for a thin wall.
    float eta = 1.5F;
    float clearcoat = 0;
    float clearcoat_alpha = 0;
};

/// A BSDF, as seen from one direction.
struct Bsdf {
    Vec3 normal;
    Vec3 eye;  ///< The unit direction to the viewer.
    // The fraction of the light that each lobe sends toward the eye, in an even environment.
    Vec3 diffuse;
    Vec3 specular;
    Vec3 transmitted;
    float coat = 0;

    Vec3 f0;
    float f90 = 0;
    float alpha = 1;
    float single_albedo = 1;  ///< Of white microfacets that scatter once.
    float eta = 1;
    float coat_alpha = 0;
    float clearcoat = 0;

    Bsdf() = default;
    /// The normal must face the eye.
    Bsdf(const BsdfInputs& inputs, Vec3 shading_normal, Vec3 toward_eye);

    /// The specular lobe toward a light whose angular radius has the sine `size`.
    Vec3 highlight(Vec3 toward_light, float size) const;
    /// The same for the coat, which lies on the normal `smooth`, without the normal map's bumps.
    float coat_highlight(Vec3 smooth, Vec3 toward_light, float size) const;

    struct Sample {
        Vec3 direction;
        float weight = 1;  ///< 1 on average; it multiplies `specular` or `transmitted`.
    };
    /// A microfacet's normal, from those that the eye sees (Dupuy and Benyoub 2023).
    Vec3 visible_normal(Vec2 numbers) const;
    Sample reflection(Vec3 microfacet) const;
    /// Nothing where the reflection is total.
    std::optional<Vec3> refraction(Vec3 microfacet) const;
    /// The direction around which the specular lobe gathers most of its light.
    Vec3 dominant_direction() const;
};

inline Vec3 mirrored(Vec3 toward_eye, Vec3 normal) {
    return 2 * dot(toward_eye, normal) * normal - toward_eye;
}

/// Schlick's approximation.
inline float fresnel_weight(float cosine) {
    const float rest = 1 - std::clamp(cosine, 0.F, 1.F);
    return rest * rest * rest * rest * rest;
}

/// GGX's reflection with white facets that scatter once, times π and the cosine at the light.
float microfacet_reflection(Vec3 normal, Vec3 eye, Vec3 light, float alpha_squared);

}  // namespace mote
