#include "mesh/material.h"

#include "math/math.h"

namespace mote {

float metallic_of(Vec3 diffuse, Vec3 specular) {
    // With base colour b and metalness m, diffuse is (1 - m)(1 - f) b and specular is (1 - m) f + m b, where f is what
    // a dielectric reflects. Taking b out of the two leaves a quadratic in m.
    constexpr float f = 0.04F;
    const float reflected = largest(specular);
    if (!(reflected > f)) {
        return 0;
    }
    const float linear = std::max(largest(diffuse), 0.F) / (1 - f) + reflected - 2 * f;
    const float metalness = saturate((std::sqrt(linear * linear + 4 * f * (reflected - f)) - linear) / (2 * f));
    // A glossy dielectric that is stated to reflect more than f keeps its diffuse colour.
    return smoothstep((metalness - 0.5F) / 0.4F);
}

Vec3 base_color_of(Vec3 diffuse, Vec3 specular) {
    const float metallic = metallic_of(diffuse, specular);
    return metallic == 0 ? diffuse : mix(diffuse, specular, metallic);
}

float Material::opacity(float alpha) const {
    if (alpha_mode == AlphaMode::blend) {
        return saturate(alpha);
    }
    return alpha_mode == AlphaMode::opaque || alpha >= alpha_cutoff ? 1 : 0;
}

}  // namespace mote
