// The material of a model's part: base colour, opacity, emission and the terms of its BSDF, with optional textures.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "image/texture.h"
#include "math/color.h"

namespace mote {

/// A linear map and a shift of texture coordinates.
struct UvTransform {
    Vec2d u{1, 0};  ///< Where the u axis goes.
    Vec2d v{0, 1};
    Vec2d offset;

    Vec2d apply(Vec2 uv) const { return double{uv.x} * u + double{uv.y} * v + offset; }
};

/// A texture as one material uses it.
struct TextureMap {
    std::shared_ptr<const Texture> texture;
    Sampler sampler;
    UvTransform transform;
    std::size_t uv_set = 0;

    explicit operator bool() const { return texture != nullptr; }
};

enum class AlphaMode : std::uint8_t { opaque, mask, blend };

/// The colour of a surface that was given none.
constexpr Rgba plain_grey{{0.8F, 0.8F, 0.8F}, 1};

/// A texture laid over the colour beneath it, by its own alpha.
struct Decal {
    TextureMap map;
    bool multiplies = false;
};

/// How far a specular-glossiness material is a metal, from 0 to 1.
float metallic_of(Vec3 diffuse, Vec3 specular);
/// The base colour of a specular-glossiness material: `diffuse`, turning to `specular` as far as it is a metal.
Vec3 base_color_of(Vec3 diffuse, Vec3 specular);

/// A number that one channel of a texture may multiply. The texture holds data, and so is not decoded from sRGB.
struct MappedNumber {
    float value = 0;
    TextureMap map;
    int channel = 1;          ///< 0 to 3: red, green, blue, alpha.
    bool is_inverse = false;  ///< If set, the number is 1 less that product, as roughness is of glossiness.

    /// `texel` is the map's value at a point, or white where there is no map.
    float at(Rgba texel) const {
        const float product = value * (channel == 3 ? texel.alpha : texel.color[channel]);
        return is_inverse ? 1 - product : product;
    }
};

/// How a surface reflects and transmits light, by glTF's metallic-roughness model. Physical shading alone reads it.
struct SurfaceTerms {
    MappedNumber metallic{0};
    MappedNumber roughness{0.5F};
    /// The reflectance of the dielectric part at normal incidence, F0. If it is not set, it follows from `ior`.
    std::optional<float> reflectance;
    float ior = 1.5F;
    MappedNumber transmission{0};
    /// A thin wall lets light through unbent. Otherwise the surface bounds a body, which refracts and absorbs.
    bool is_thin = false;
    /// The body's absorption coefficient, per metre of the model.
    Vec3 absorption;
    /// A clear varnish over all the rest, with an index of refraction of 1.5.
    MappedNumber clearcoat{0};
    MappedNumber clearcoat_roughness{0};

    /// In tangent space: red is toward rising u, and green toward the top of the image.
    TextureMap normal_map;
    float normal_scale = 1;  ///< Multiplies the normal's x and y.
    /// Heights, in metres of the model, for a surface that has no normal map.
    MappedNumber bump{0};
    /// The ambient light is multiplied by 1 + strength (red - 1).
    TextureMap occlusion_map;
    float occlusion_strength = 1;
    /// The surface shows its base colour whatever light falls on it.
    bool is_unlit = false;
};

struct Material {
    std::string name;
    Rgba color = opaque_white;
    TextureMap color_map;
    std::vector<Decal> decals;
    Vec3 emission;
    TextureMap emission_map;
    /// Its alpha, or its grey where it has none, multiplies the opacity.
    TextureMap opacity_map;
    AlphaMode alpha_mode = AlphaMode::blend;
    float alpha_cutoff = 0.5F;
    /// Of a specular-glossiness material, which keeps the colour of a metal here and not in `color`.
    Vec3 specular;
    TextureMap specular_map;
    SurfaceTerms surface;

    /// Calls `visit` for each map, whether or not it has a texture.
    template <class Visit>
    void for_each_map(const Visit& visit) const {
        visit_maps(*this, visit);
    }
    template <class Visit>
    void for_each_map(const Visit& visit) {
        visit_maps(*this, visit);
    }

    /// Lays the maps over `base`. `sample(map)` gives a map's value at the point, or nothing where it has none.
    /// Returns the colour with its opacity, and the emission.
    template <class Sample>
    std::pair<Rgba, Vec3> shade(Rgba base, const Sample& sample) const {
        base = base * sample(color_map).value_or(opaque_white);
        if (specular != Vec3{}) {
            base.color = base_color_of(base.color, specular * sample(specular_map).value_or(opaque_white).color);
        }
        for (const Decal& decal : decals) {
            const Rgba above = sample(decal.map).value_or(Rgba{});
            base.color = mix(base.color, decal.multiplies ? base.color * above.color : above.color, above.alpha);
        }
        // Files often name one image for both colour and opacity, and its alpha must count only once.
        if (opacity_map && opacity_map.texture != color_map.texture) {
            const Rgba mask = sample(opacity_map).value_or(opaque_white);
            base.alpha *= opacity_map.texture->is_opaque() ? mask.color.y : mask.alpha;
        }
        return {{base.color, opacity(base.alpha)}, emission * sample(emission_map).value_or(opaque_white).color};
    }

    /// The opacity of a point whose colours and maps multiply to `alpha`.
    float opacity(float alpha) const;

private:
    template <class Self, class Visit>
    static void visit_maps(Self& self, const Visit& visit) {
        for (auto* map : {&self.color_map, &self.opacity_map, &self.emission_map, &self.specular_map}) {
            visit(*map);
        }
        auto& terms = self.surface;
        for (auto* map : {&terms.metallic.map, &terms.roughness.map, &terms.transmission.map, &terms.clearcoat.map,
                          &terms.clearcoat_roughness.map, &terms.normal_map, &terms.bump.map, &terms.occlusion_map}) {
            visit(*map);
        }
        for (auto& decal : self.decals) {
            visit(decal.map);
        }
    }
};

}  // namespace mote
