// The terms of an FBX material that only physical shading reads. FBX itself has only Lambert and Phong; each physical
// material keeps its terms under names of its own, and Blender keeps them under Phong's.
#include "base/text.h"
#include "io/models/fbx/material_properties.h"
#include "io/models/surface_terms.h"

namespace mote::fbx {
namespace {

/// The properties of one term, less the dialect's prefix. Any may be empty.
struct Term {
    std::string_view value;
    std::string_view map;
    std::string_view enabled;   ///< The term counts unless this is 0.
    std::string_view inverted;  ///< If this is 1, a roughness is stated as glossiness.
};

/// A term that Mote does not draw.
struct LostTerm {
    Term term;
    std::string_view what;
    float neutral = 0;  ///< Like 0, this value does nothing.
};

/// The names of one physical material. A material is of the first dialect whose roughness it states.
struct Dialect {
    std::string_view prefix;
    Term roughness;
    Term metallic;
    Term specular_weight;
    Term specular_color;  ///< Of a material that has this in place of `metallic`.
    Term ior;
    Term transmission;
    Term tint;  ///< Of the surface or, if `depth` is positive, of light that has gone that far.
    Term depth;
    Term thin;
    Term thickness;  ///< A material that has this in place of `thin` is as glTF's: its base colour is its tint.
    Term coat;
    Term coat_roughness;
    Term bump;  ///< Heights or normals.
    Term normal;
    Term occlusion;
    Term unlit;
    std::vector<LostTerm> lost;
};

/// Arnold's aiStandardSurface, and Maya's standardSurface.
Dialect standard_surface_dialect() {
    return {.prefix = "Maya|",
            .roughness = {"specularRoughness", "specularRoughness"},
            .metallic = {"metalness", "metalness"},
            .specular_weight = {"specular"},
            .ior = {"specularIOR"},
            .transmission = {"transmission", "transmission"},
            .tint = {"transmissionColor"},
            .depth = {"transmissionDepth"},
            .thin = {"thinWalled"},
            .coat = {"coat", "coat"},
            .coat_roughness = {"coatRoughness", "coatRoughness"},
            .bump = {"normalCameraFactor", "normalCamera"},
            .lost = {{{"sheen"}, "sheen"},
                     {{"subsurface"}, "subsurface scattering"},
                     {{"specularAnisotropy"}, "anisotropy"},
                     {{"thinFilmThickness"}, "thin film"},
                     {{"transmissionDispersion"}, "dispersion"}}};
}

/// Maya's Stingray PBS.
Dialect stingray_dialect() {
    return {.prefix = "Maya|",
            .roughness = {"roughness", "TEX_roughness_map"},
            .metallic = {"metallic", "TEX_metallic_map"},
            .normal = {"", "TEX_normal_map"},
            .occlusion = {"", "TEX_ao_map"}};
}

/// 3ds Max's Physical Material.
Dialect max_physical_dialect() {
    return {.prefix = "3dsMax|Parameters|",
            .roughness = {"roughness", "roughness_map", "", "roughness_inv"},
            .metallic = {"metalness", "metalness_map"},
            .specular_weight = {"reflectivity"},
            .ior = {"trans_ior"},
            .transmission = {"transparency", "transparency_map"},
            .tint = {"trans_color"},
            .depth = {"trans_depth"},
            .thin = {"thin_walled"},
            .coat = {"coating", "coat_map"},
            .coat_roughness = {"coat_roughness", "coat_rough_map", "", "coat_roughness_inv"},
            .bump = {"bump_map_amt", "bump_map"},
            .lost = {{{"sheen"}, "sheen"},
                     {{"scattering"}, "subsurface scattering"},
                     {{"anisotropy"}, "anisotropy", 1},
                     {{"thin_film"}, "thin film"}}};
}

/// 3ds Max's OpenPBR.
Dialect max_open_pbr_dialect() {
    return {.prefix = "3dsMax|Parameters|",
            .roughness = {"specular_roughness", "specular_roughness_map"},
            .metallic = {"base_metalness", "base_metalness_map"},
            .specular_weight = {"specular_weight"},
            .ior = {"specular_ior"},
            .transmission = {"transmission_weight", "transmission_weight_map"},
            .tint = {"transmission_color"},
            .depth = {"transmission_depth"},
            .thin = {"geometry_thin_walled"},
            .coat = {"coat_weight", "coat_weight_map"},
            .coat_roughness = {"coat_roughness", "coat_roughness_map"},
            .bump = {"bump_map_amt", "bump_map"},
            .normal = {"", "geometry_normal_map"},
            .lost = {{{"fuzz_weight"}, "sheen"},
                     {{"subsurface_weight"}, "subsurface scattering"},
                     {{"specular_roughness_anisotropy"}, "anisotropy"},
                     {{"thin_film_weight"}, "thin film"},
                     {{"transmission_dispersion_scale"}, "dispersion"}}};
}

/// 3ds Max's PBR materials.
Dialect max_pbr_dialect(Term roughness, Term metallic, Term specular_color) {
    return {.prefix = "3dsMax|",
            .roughness = roughness,
            .metallic = metallic,
            .specular_color = specular_color,
            .bump = {"main|bump_map_amt", "main|norm_map"},
            .occlusion = {"", "main|ao_map"},
            .lost = {{{"settings|normal_flip_red"}, "flip of the normal map's red"},
                     {{"settings|normal_flip_green"}, "flip of the normal map's green"}}};
}

/// 3ds Max's glTF Material.
Dialect max_gltf_dialect() {
    return {.prefix = "3dsMax|",
            .roughness = {"main|roughness", "main|roughnessMap"},
            .metallic = {"main|metalness", "main|metalnessMap"},
            .specular_weight = {"extension|Specular", "", "extension|enableSpecular"},
            .ior = {"extension|indexOfRefraction", "", "extension|enableIndexOfRefraction"},
            .transmission = {"extension|transmission", "extension|transmissionMap", "extension|enableTransmission"},
            .tint = {"extension|volumeColor"},
            .depth = {"extension|volumeDistance", "", "extension|enableVolume"},
            .thickness = {"extension|volumeThickness", "", "extension|enableVolume"},
            .coat = {"extension|clearcoat", "extension|clearcoatMap", "extension|enableClearCoat"},
            .coat_roughness = {"extension|clearcoatRoughness", "extension|clearcoatRoughnessMap"},
            .normal = {"main|normal", "main|normalMap"},
            .occlusion = {"main|ambientOcclusion", "main|ambientOcclusionMap"},
            .unlit = {"extension|unlit"},
            .lost = {{{"extension|enableSheen"}, "sheen"}}};
}

const std::vector<Dialect>& dialects() {
    static const std::vector<Dialect> all{
        standard_surface_dialect(),
        stingray_dialect(),
        max_physical_dialect(),
        max_open_pbr_dialect(),
        max_pbr_dialect({"main|roughness", "main|Roughness_Map", "", "main|useGlossiness"},
                        {"main|metalness", "main|metalness_map"}, {}),
        max_pbr_dialect({"main|glossiness", "main|glossiness_map", "", "main|useGlossiness"}, {},
                        {"main|Specular", "main|specular_map"}),
        max_gltf_dialect()};
    return all;
}

class SurfaceTermReader {
public:
    SurfaceTermReader(MaterialProperties& properties, Material& material)
        : properties_(properties), material_(material), terms_(material.surface) {}

    void read() {
        const auto dialect = std::ranges::find_if(dialects(), [&](const Dialect& one) {
            prefix_ = one.prefix;
            // Two dialects of 3ds Max differ only in the names of their maps.
            return properties_.states(full(one.roughness.value)) &&
                   (one.prefix != "3dsMax|" || properties_.states(full(one.roughness.map)));
        });
        if (dialect != dialects().end()) {
            read_physical(*dialect);
        } else if (properties_.document().is_from_blender()) {
            read_blender();
        } else {
            read_phong();
        }
        if (!terms_.bump.map && !terms_.normal_map) {
            terms_.bump = {multiplier(properties_.number("BumpFactor")), properties_.bump_map({"NormalMap", "Bump"})};
        }
        complain_of_unused_textures();
    }

private:
    std::string full(std::string_view name) const { return std::string(prefix_) + std::string(name); }

    std::optional<float> stated(std::string_view name) const {
        return name.empty() ? std::nullopt : properties_.number(full(name));
    }

    bool is_enabled(const Term& term) const { return stated(term.enabled).value_or(1) != 0; }
    std::optional<float> value(const Term& term) const { return is_enabled(term) ? stated(term.value) : std::nullopt; }

    /// Exporters leave a multiplier of 0 where none was set.
    static float multiplier(std::optional<float> factor) { return factor.value_or(0) != 0 ? factor.value_or(1) : 1; }

    /// Whether the switch beside a texture's property is off: `X_on` in 3ds Max, and `use_X` for Stingray's `TEX_X`.
    bool is_switched_off(std::string_view property) const {
        constexpr std::string_view stingray = "Maya|TEX_";
        return properties_.number(property.starts_with(stingray)
                                      ? fmt::format("Maya|use_{}", property.substr(stingray.size()))
                                      : fmt::format("{}_on", property)) == 0.F;
    }

    /// The property of a term's map, or a name that nothing has.
    std::string map_property(const Term& term) const {
        return term.map.empty() || !is_enabled(term) || is_switched_off(full(term.map)) ? "|" : full(term.map);
    }

    TextureMap data_map(const Term& term) { return properties_.map({map_property(term)}, TextureUse::data); }

    MappedNumber mapped(const Term& term) {
        MappedNumber number = number_or_map(value(term).value_or(0), data_map(term));
        number.is_inverse = stated(term.inverted) == 1.F;
        return number;
    }

    void read_physical(const Dialect& dialect) {
        terms_.roughness = mapped(dialect.roughness);
        terms_.metallic = mapped(dialect.metallic);
        terms_.ior = value(dialect.ior).value_or(terms_.ior);
        if (const float weight = value(dialect.specular_weight).value_or(1); weight != 1) {
            const float amplitude = (terms_.ior - 1) / (terms_.ior + 1);
            terms_.reflectance = weight * amplitude * amplitude;
        }
        if (!dialect.specular_color.value.empty()) {
            material_.specular_map = properties_.map({map_property(dialect.specular_color)});
            material_.specular = material_.specular_map
                                     ? opaque_white.color
                                     : properties_.color(full(dialect.specular_color.value)).value_or(Vec3{});
            properties_.assets().note_wider_change();
        }
        read_transmission(dialect);
        terms_.clearcoat = mapped(dialect.coat);
        terms_.clearcoat_roughness = terms_.clearcoat.value > 0 ? mapped(dialect.coat_roughness) : MappedNumber{};
        terms_.bump = {multiplier(value(dialect.bump)), properties_.bump_map({map_property(dialect.bump)})};
        terms_.normal_map = properties_.bump_map({map_property(dialect.normal)});
        terms_.normal_scale = value(dialect.normal).value_or(1);
        terms_.occlusion_map = data_map(dialect.occlusion);
        terms_.occlusion_strength = value(dialect.occlusion).value_or(1);
        terms_.is_unlit = value(dialect.unlit).value_or(0) != 0;
        for (const LostTerm& lost : dialect.lost) {
            if (const float amount = value(lost.term).value_or(0); amount != 0 && amount != lost.neutral) {
                complain_of_term(material_, lost.what, properties_.assets());
            }
        }
    }

    void read_transmission(const Dialect& dialect) {
        MappedNumber transmission = mapped(dialect.transmission);
        if (!(transmission.value > 0)) {
            return;
        }
        const bool is_as_gltf = !dialect.thickness.value.empty();
        terms_.is_thin =
            is_as_gltf ? !(value(dialect.thickness).value_or(0) > 0) : value(dialect.thin).value_or(0) != 0;
        const Vec3 tint = properties_.color(full(dialect.tint.value)).value_or(opaque_white.color);
        const float depth = terms_.is_thin ? 0 : value(dialect.depth).value_or(0);
        terms_.absorption = absorption_from(tint, depth);
        const Vec3 at_surface = depth > 0 ? opaque_white.color : tint;
        make_transmissive(material_, std::move(transmission), is_as_gltf ? material_.color.color : at_surface,
                          properties_.assets());
    }

    std::optional<float> exponent() const {
        return properties_.number(properties_.states("Shininess") && !properties_.states("ShininessExponent")
                                      ? "Shininess"
                                      : "ShininessExponent");
    }

    TextureMap shininess_map() { return properties_.map({"ShininessExponent", "Shininess"}, TextureUse::data); }

    /// Undoes what Blender's exporter makes of a Principled BSDF.
    void read_blender() {
        constexpr float reflectance_per_factor = 0.16F;
        const float gloss = std::sqrt(std::max(exponent().value_or(25), 0.F)) / 10;
        terms_.roughness = number_or_map(1 - gloss, shininess_map());
        terms_.metallic = number_or_map(properties_.number("ReflectionFactor").value_or(0),
                                        properties_.map({"ReflectionFactor"}, TextureUse::data));
        if (const std::optional<float> factor = properties_.number("SpecularFactor")) {
            terms_.reflectance = reflectance_per_factor * *factor;
        }
    }

    /// Phong's specular colour is the height of a highlight and no reflectance, so only black is taken from it.
    void read_phong() {
        if (lower_case(properties_.object().text("ShadingModel")) == "lambert") {
            terms_.reflectance = 0;
            return;
        }
        if (properties_.color("SpecularColor", "SpecularFactor") == Vec3{}) {
            terms_.reflectance = 0;
        }
        if (TextureMap gloss = shininess_map()) {
            terms_.roughness = {.value = 1, .map = std::move(gloss), .is_inverse = true};
        } else if (const std::optional<float> given = exponent()) {
            terms_.roughness = {roughness_from_exponent(*given)};
        }
    }

    void complain_of_unused_textures() const {
        // The scene's lights take the place of the first three. 3ds Max lists each of its maps again as `mapM`.
        constexpr std::array<std::string_view, 4> unneeded{"Ambient*", "Maya|TEX_global_*", "Maya|TEX_brdf_lut",
                                                           "*|mapM*"};
        for (const Object::Link& link : properties_.unused_textures()) {
            if (!is_switched_off(link.property) &&
                std::ranges::none_of(unneeded, [&](auto pattern) { return matches(pattern, link.property); })) {
                complain_of_term(material_, fmt::format("texture on \"{}\"", link.property), properties_.assets());
            }
        }
    }

    MaterialProperties& properties_;
    Material& material_;
    SurfaceTerms& terms_;
    std::string_view prefix_;
};

}  // namespace

void read_surface(MaterialProperties& properties, Material& material) {
    SurfaceTermReader(properties, material).read();
}

}  // namespace mote::fbx
