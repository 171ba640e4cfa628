// glTF materials: base colour (metallic-roughness or specular-glossiness), emission, alpha mode and
// KHR_texture_transform. The other terms are in gltf_surfaces.cpp.
#include "io/models/gltf_document.h"
#include "math/math.h"

namespace mote::gltf {
namespace {

constexpr std::size_t nearest_filter = 9728;
constexpr std::size_t clamp_to_edge = 33071;
constexpr std::size_t mirrored_repeat = 33648;

Sampler read_sampler(const Json& sampler) {
    const auto wrap = [&](std::string_view key) {
        const std::size_t code = whole_or(sampler, key, 0);
        return code == clamp_to_edge ? Wrap::clamp : code == mirrored_repeat ? Wrap::mirror : Wrap::repeat;
    };
    return {wrap("wrapS"), wrap("wrapT"), whole_or(sampler, "magFilter", 0) == nearest_filter};
}

std::shared_ptr<const Texture> read_image(Document& document, const Json& texture, TextureUse use) {
    const Json* source = texture.find("source");
    for (const char* name : {"EXT_texture_webp", "MSFT_texture_dds"}) {
        if (const Json* other = extension(texture, name); source == nullptr && other != nullptr) {
            source = &other->at("source");
        }
    }
    if (source == nullptr) {
        document.assets().complain(fmt::format("{} has no image in a format that can be read", texture.location.path));
        return nullptr;
    }
    const Json& image = document.item("images", *source);
    if (const Json* view = image.find("bufferView")) {
        return document.assets().embedded_texture(image.location.path, document.view(*view), use);
    }
    const std::optional<std::string> data = Document::inline_data(image.at("uri"));
    return data ? document.assets().embedded_texture(image.location.path, *data, use)
                : document.assets().texture(image.at("uri").string(), use);
}

Vec3 color_of(const std::vector<double>& values) {
    return Vec3d{values[0], values[1], values[2]}.as<float>();
}

}  // namespace

TextureMap read_map(Document& document, const Json& owner, std::string_view key, TextureUse use) {
    const Json* const info = owner.find(key);
    if (info == nullptr) {
        return {};
    }
    const Json& texture = document.item("textures", info->at("index"));
    const Json* const sampler = texture.find("sampler");
    const Json none = Json::object();
    const Json* const given = extension(*info, "KHR_texture_transform");
    const Json& transform = given != nullptr ? *given : none;
    const std::vector<double> offset = numbers_or(transform, "offset", {0, 0});
    const std::vector<double> scale = numbers_or(transform, "scale", {1, 1});
    const SinCos turn =
        sin_cos_degrees(static_cast<float>(number_or(transform, "rotation", 0) * 180 / std::numbers::pi));
    // glTF's v runs down the image and ours runs up, so each v here is that of the extension, turned over.
    return {read_image(document, texture, use),
            read_sampler(sampler != nullptr ? document.item("samplers", *sampler) : none),
            {scale[0] * Vec2d{turn.cos, turn.sin}, scale[1] * Vec2d{turn.sin, -turn.cos}, {offset[0], 1 - offset[1]}},
            whole_or(transform, "texCoord", whole_or(*info, "texCoord", 0))};
}

Material read_material(Document& document, const Json& material) {
    Material result{text_or(material, "name")};
    const auto take_color = [&](const Json& owner, std::string_view factor, std::string_view texture) {
        const std::vector<double> values = numbers_or(owner, factor, {1, 1, 1, 1});
        result.color = {color_of(values), static_cast<float>(values[3])};
        result.color_map = read_map(document, owner, texture);
    };
    if (const Json* glossy = extension(material, "KHR_materials_pbrSpecularGlossiness")) {
        take_color(*glossy, "diffuseFactor", "diffuseTexture");
        result.specular = color_of(numbers_or(*glossy, "specularFactor", {1, 1, 1}));
        // Exporters leave the default, a white mirror, beside a diffuse colour that is meant to show.
        if (result.specular == Vec3{1, 1, 1} && glossy->find("specularGlossinessTexture") == nullptr &&
            result.color.color != Vec3{}) {
            result.specular = {};
        }
        result.specular_map =
            result.specular != Vec3{} ? read_map(document, *glossy, "specularGlossinessTexture") : TextureMap{};
    } else if (const Json* metallic = material.find("pbrMetallicRoughness")) {
        take_color(*metallic, "baseColorFactor", "baseColorTexture");
    }
    result.emission = color_of(numbers_or(material, "emissiveFactor", {0, 0, 0}));
    if (const Json* strength = extension(material, "KHR_materials_emissive_strength")) {
        result.emission = static_cast<float>(number_or(*strength, "emissiveStrength", 1)) * result.emission;
    }
    if (result.emission != Vec3{}) {
        result.emission_map = read_map(document, material, "emissiveTexture");
    }
    const std::string mode = text_or(material, "alphaMode");
    result.alpha_mode = mode == "BLEND" ? AlphaMode::blend : mode == "MASK" ? AlphaMode::mask : AlphaMode::opaque;
    result.alpha_cutoff = static_cast<float>(number_or(material, "alphaCutoff", result.alpha_cutoff));
    return result;
}

}  // namespace mote::gltf
