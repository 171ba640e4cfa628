// The material and visibility of an object in a scene.
#pragma once

#include "image/footage.h"
#include "mesh/material.h"

namespace mote {

/// A matte hides what is behind it and shows the background. `shadow` is a matte that shadows darken.
enum class Visibility : std::uint8_t { solid, matte, shadow, none };

constexpr std::array<std::string_view, 4> names_of(Visibility /*unused*/) {
    return {"solid", "matte", "shadow", "none"};
}

/// The highlight of simple shading.
struct Specular {
    float specular = 0.04F;
    float roughness = 0.5F;
};

/// The keys of a look that take the place of a model's own `SurfaceTerms`.
struct SurfaceSettings {
    std::optional<float> specular;
    std::optional<float> roughness;
    std::optional<float> metallic;
    std::optional<float> transmission;
    std::optional<float> ior;
    std::optional<bool> thin;
    std::optional<Vec3> attenuation_color;
    float attenuation_distance = 1;
    std::optional<float> clearcoat;

    void declare(Parameters& parameters);
    Specular specular_lobe() const;
    /// A number that is set also takes the place of its map.
    void apply_to(SurfaceTerms& terms) const;
};

enum class GroundType : std::uint8_t { none, checker, tiles, planks, concrete, sand, earth };

constexpr std::array<std::string_view, 7> names_of(GroundType /*unused*/) {
    return {"none", "checker", "tiles", "planks", "concrete", "sand", "earth"};
}

struct ObjectMaterial {
    static constexpr Heading heading{"finish", "The material that an object is drawn with."};

    std::optional<Vec3> color;
    std::optional<TextureSetting> texture;
    double tiles = 1;
    Vec3 emission;
    float illumination = 1;
    SurfaceSettings surface;
    std::optional<TextureSetting> emission_map;
    std::optional<FileName> normal_map;
    std::optional<float> normal_scale;
    std::optional<FileName> roughness_map;
    std::optional<FileName> metallic_map;
    std::optional<FileName> occlusion_map;
    GroundType ground = GroundType::none;
    bool shadows = true;

    void declare(Parameters& parameters);
    void check(const Json& json) const;
};

}  // namespace mote
