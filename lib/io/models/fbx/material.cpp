// FBX materials: base colour, emission and opacity, from Lambert's and Phong's properties or those of Maya and 3ds Max.
#include "io/models/fbx/material_properties.h"

namespace mote::fbx {
namespace {

/// A physically based material has its colour under a name of its own program, and may restate it for others.
Vec3 base_color_in(const MaterialProperties& properties) {
    for (const auto& [name, factor] : {std::pair("Maya|baseColor", "Maya|base"),
                                       {"Maya|base_color", ""},
                                       {"3dsMax|Parameters|base_color", "3dsMax|Parameters|base_weight"},
                                       {"3dsMax|main|basecolor", ""},
                                       {"Diffuse", ""}}) {
        if (const std::optional<Vec3> own =
                properties.states("DiffuseColor") ? std::nullopt : properties.color(name, factor)) {
            return *own;
        }
    }
    return properties.color("DiffuseColor", "DiffuseFactor").value_or(opaque_white.color);
}

Vec3 emission_in(const MaterialProperties& properties) {
    const std::optional<Vec3> physical = properties.states("Maya|emission")
                                             ? properties.color("Maya|emissionColor", "Maya|emission")
                                             : properties.color("Maya|emissive");
    const Vec3 usual = properties.color("EmissiveColor", "EmissiveFactor").value_or(Vec3{});
    return properties.states("EmissiveColor") ? usual : physical.value_or(usual);
}

}  // namespace

Material read_material(const Document& document, const Object& object, std::span<const std::string_view> uv_set_names,
                       Assets& assets) {
    MaterialProperties properties(document, object, uv_set_names, assets);
    Material material{std::string(object.name)};
    material.color_map = properties.map({"DiffuseColor", "Maya|DiffuseTexture", "Maya|baseColor", "Maya|TEX_color_map",
                                         "3dsMax|Parameters|base_color_map", "3dsMax|main|base_color_map"});
    material.emission_map =
        properties.map({"EmissiveColor", "EmissiveFactor", "Maya|emissionColor", "Maya|TEX_emissive_map",
                        "3dsMax|Parameters|emission_map", "3dsMax|main|emit_color_map"});
    material.opacity_map = properties.map({"TransparencyFactor", "TransparentColor", "Maya|FalloffTexture",
                                           "3dsMax|main|opacity_map", "3dsMax|Parameters|cutout_map", "Maya|opacity"});
    // A texture is the whole colour.
    material.color.color = material.color_map ? opaque_white.color : base_color_in(properties);
    material.emission = material.emission_map ? opaque_white.color : emission_in(properties);
    const Vec3 clear = properties.color("TransparentColor", "TransparencyFactor").value_or(Vec3{});
    const float opacity = properties.number("Opacity").value_or(1 - (clear.x + clear.y + clear.z) / 3);
    // Exporters disagree on which way opacity runs, and none means a material to be wholly invisible.
    material.color.alpha = opacity > 0 && !material.opacity_map ? opacity : 1;
    if (assets.reads_surfaces()) {
        read_surface(properties, material);
    }
    return material;
}

}  // namespace mote::fbx
