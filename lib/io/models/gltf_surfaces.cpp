// The terms of a glTF material that only physical shading reads: the core's, and those of the KHR_materials extensions.
#include "base/text.h"
#include "io/models/gltf_document.h"
#include "io/models/surface_terms.h"

namespace mote::gltf {
namespace {

/// The channels of a `MappedNumber`.
enum TexelChannel : std::uint8_t { in_red, in_green, in_blue, in_alpha };

constexpr std::array<std::string_view, 8> honoured_extensions{"KHR_materials_pbrSpecularGlossiness",
                                                              "KHR_materials_emissive_strength",
                                                              "KHR_materials_unlit",
                                                              "KHR_materials_ior",
                                                              "KHR_materials_specular",
                                                              "KHR_materials_transmission",
                                                              "KHR_materials_volume",
                                                              "KHR_materials_clearcoat"};

/// Extensions that do nothing while one factor is 0, as it is by default.
constexpr std::array<std::pair<std::string_view, std::string_view>, 5> extension_factors{
    {{"KHR_materials_sheen", "sheenColorFactor"},
     {"KHR_materials_iridescence", "iridescenceFactor"},
     {"KHR_materials_anisotropy", "anisotropyStrength"},
     {"KHR_materials_dispersion", "dispersion"},
     {"KHR_materials_diffuse_transmission", "diffuseTransmissionFactor"}}};

class SurfaceReader {
public:
    SurfaceReader(Document& document, const Json& json, Material& material)
        : document_(document), json_(json), material_(material), terms_(material.surface) {}

    void read() {
        complain_of_other_extensions();
        terms_.is_unlit = extension(json_, "KHR_materials_unlit") != nullptr;
        if (terms_.is_unlit) {
            return;
        }
        if (const Json* const glossy = extension(json_, "KHR_materials_pbrSpecularGlossiness")) {
            read_glossiness(*glossy);
        } else {
            const Json& core = member_or_none(json_.find("pbrMetallicRoughness"));
            terms_.metallic = mapped(core, "metallicFactor", 1, "metallicRoughnessTexture", in_blue);
            terms_.roughness = mapped(core, "roughnessFactor", 1, "metallicRoughnessTexture", in_green);
        }
        terms_.normal_map = read_map(document_, json_, "normalTexture", TextureUse::data);
        terms_.normal_scale = number(member_or_none(json_.find("normalTexture")), "scale", 1);
        terms_.occlusion_map = read_map(document_, json_, "occlusionTexture", TextureUse::data);
        terms_.occlusion_strength = number(member_or_none(json_.find("occlusionTexture")), "strength", 1);
        read_reflectance();
        read_transmission();
        read_clearcoat();
    }

private:
    const Json& member_or_none(const Json* member) const { return member != nullptr ? *member : none_; }
    const Json& part(std::string_view name) const { return member_or_none(extension(json_, name)); }
    void complain(std::string_view term) const { complain_of_term(material_, term, document_.assets()); }

    static float number(const Json& owner, std::string_view key, double fallback) {
        return static_cast<float>(number_or(owner, key, fallback));
    }

    static Vec3 color_or_white(const Json& owner, std::string_view key) {
        const std::vector<double> values = numbers_or(owner, key, {1, 1, 1});
        return Vec3d{values[0], values[1], values[2]}.as<float>();
    }

    MappedNumber mapped(const Json& owner, std::string_view factor, double fallback, std::string_view texture,
                        TexelChannel channel) const {
        const float value = number(owner, factor, fallback);
        return {value, value > 0 ? read_map(document_, owner, texture, TextureUse::data) : TextureMap{}, channel};
    }

    void read_glossiness(const Json& glossy) {
        // Alpha is never decoded from sRGB, so the colour's texture serves.
        terms_.roughness = material_.specular_map
                               ? MappedNumber{number(glossy, "glossinessFactor", 1), material_.specular_map, in_alpha}
                               : mapped(glossy, "glossinessFactor", 1, "specularGlossinessTexture", in_alpha);
        terms_.roughness.is_inverse = true;
        const Vec3 specular = color_or_white(glossy, "specularFactor");
        if (!material_.specular_map && specular == material_.specular &&
            metallic_of(material_.color.color, specular) == 0) {
            terms_.reflectance = largest(specular);
        }
    }

    void read_reflectance() {
        // An index of 0 asks for a reflectance of 1, which the specular colour then scales.
        const float ior = number(part("KHR_materials_ior"), "ior", terms_.ior);
        terms_.ior = ior >= 1 ? ior : terms_.ior;
        const Json* const specular = extension(json_, "KHR_materials_specular");
        if (specular == nullptr) {
            return;
        }
        const Vec3 color = color_or_white(*specular, "specularColorFactor");
        const float amplitude = (ior - 1) / (ior + 1);
        terms_.reflectance =
            number(*specular, "specularFactor", 1) * std::min(amplitude * amplitude * largest(color), 1.F);
        if (smallest(color) < 0.95F * largest(color)) {
            complain("specular tint");
        }
        if (specular->find("specularTexture") != nullptr || specular->find("specularColorTexture") != nullptr) {
            complain("specular map");
        }
    }

    void read_transmission() {
        terms_.transmission =
            mapped(part("KHR_materials_transmission"), "transmissionFactor", 0, "transmissionTexture", in_red);
        // Rays find the true thickness, so the stated one only tells a body from a wall.
        const Json& volume = part("KHR_materials_volume");
        const bool is_body = number(volume, "thicknessFactor", 0) > 0;
        terms_.is_thin = terms_.transmission.value > 0 && !is_body;
        // The distance is in the scene's space, and so no node scales it.
        if (is_body) {
            terms_.absorption =
                absorption_from(color_or_white(volume, "attenuationColor"), number(volume, "attenuationDistance", 0));
        }
    }

    void read_clearcoat() {
        const Json& coat = part("KHR_materials_clearcoat");
        terms_.clearcoat = mapped(coat, "clearcoatFactor", 0, "clearcoatTexture", in_red);
        if (terms_.clearcoat.value > 0) {
            terms_.clearcoat_roughness =
                mapped(coat, "clearcoatRoughnessFactor", 0, "clearcoatRoughnessTexture", in_green);
            if (coat.find("clearcoatNormalTexture") != nullptr) {
                complain("clearcoat's normal map");
            }
        }
    }

    static bool is_zero(const Json* factor) {
        return factor == nullptr ||
               (factor->is(Json::Type::array)
                    ? std::ranges::all_of(factor->items(), [](const Json& item) { return item.number() == 0; })
                    : factor->number() == 0);
    }

    void complain_of_other_extensions() const {
        for (const Json::Member& member : member_or_none(json_.find("extensions")).members()) {
            const bool is_idle = std::ranges::any_of(extension_factors, [&](const auto& entry) {
                return entry.first == member.key && is_zero(member.value.find(entry.second));
            });
            if (matches("*_materials_*", member.key) && !is_idle &&
                std::ranges::count(honoured_extensions, member.key) == 0) {
                complain(member.key);
            }
        }
    }

    Document& document_;
    const Json& json_;
    Material& material_;
    SurfaceTerms& terms_;
    Json none_ = Json::object();
};

}  // namespace

void read_surface(Document& document, const Json& json, Material& material) {
    SurfaceReader(document, json, material).read();
}

}  // namespace mote::gltf
