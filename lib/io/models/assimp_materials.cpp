// Converts Assimp's materials: base colour, emission and opacity, and the terms of physical shading, with their
// textures and UV transforms.
#include "io/models/assimp_parts.h"
#include "io/models/surface_terms.h"
#include "math/math.h"

namespace mote::assimp {
namespace {

Wrap wrap_from(aiTextureMapMode mode) {
    return mode == aiTextureMapMode_Wrap ? Wrap::repeat : mode == aiTextureMapMode_Mirror ? Wrap::mirror : Wrap::clamp;
}

std::shared_ptr<const Texture> load_texture(const aiString& name, const aiScene& scene, TextureUse use,
                                            Assets& assets) {
    // Assimp's own search goes by the last part of a name alone, which two images may share.
    const std::span<aiTexture*> all(scene.mTextures, scene.mNumTextures);
    const auto named =
        std::ranges::find_if(all, [&](const aiTexture* one) { return name.length > 0 && one->mFilename == name; });
    const aiTexture* const embedded = named != all.end() ? *named : scene.GetEmbeddedTexture(name.C_Str());
    if (embedded == nullptr) {
        return name.length == 0 ? nullptr : assets.texture(name.C_Str(), use);
    }
    if (embedded->mHeight == 0) {
        return assets.embedded_texture(std::string(name.C_Str()) + "." + embedded->achFormatHint,
                                       {reinterpret_cast<const char*>(embedded->pcData), embedded->mWidth}, use);
    }
    std::vector<Rgba> pixels;
    for (const aiTexel& texel : std::span(embedded->pcData, std::size_t{embedded->mWidth} * embedded->mHeight)) {
        const Vec3 encoded = Vec3i{texel.r, texel.g, texel.b}.as<float>() / 255;
        pixels.push_back(
            {use == TextureUse::data ? encoded : linear_from_srgb(encoded), static_cast<float>(texel.a) / 255});
    }
    const Vec2i size{static_cast<int>(embedded->mWidth), static_cast<int>(embedded->mHeight)};
    return pixels.empty() ? nullptr : std::make_shared<Texture>(size, pixels);
}

/// Assimp scales, then turns about the middle of the image, then shifts.
UvTransform convert_transform(const aiUVTransform& source) {
    const SinCos turn = sin_cos_degrees(source.mRotation / radians_per_degree);
    const UvTransform about_origin{{turn.cos, turn.sin}, {-turn.sin, turn.cos}};
    const Vec2d shift{0.5 + source.mTranslation.x, 0.5 + source.mTranslation.y};
    return {double{source.mScaling.x} * about_origin.u, double{source.mScaling.y} * about_origin.v,
            shift - about_origin.apply({0.5F, 0.5F})};
}

TextureMap convert_map(const aiMaterial& source, std::initializer_list<aiTextureType> types, const aiScene& scene,
                       Assets& assets, TextureUse use = TextureUse::color) {
    for (const aiTextureType type : types) {
        aiString name;
        unsigned uv_set = 0;
        std::array<aiTextureMapMode, 3> modes{aiTextureMapMode_Wrap, aiTextureMapMode_Wrap, aiTextureMapMode_Wrap};
        if (source.GetTexture(type, 0, &name, nullptr, &uv_set, nullptr, nullptr, modes.data()) != aiReturn_SUCCESS) {
            continue;
        }
        if (source.GetTextureCount(type) > 1) {
            assets.complain(fmt::format("the material \"{}\" layers its textures, and only the first is used",
                                        source.GetName().C_Str()));
        }
        aiUVTransform transform;
        source.Get(AI_MATKEY_UVTRANSFORM(type, 0), transform);
        return {load_texture(name, scene, use, assets),
                {wrap_from(modes[0]), wrap_from(modes[1])},
                convert_transform(transform),
                uv_set < AI_MAX_NUMBER_OF_TEXTURECOORDS ? uv_set : 0};
    }
    return {};
}

/// Assimp gives most formats a specular colour whether or not they state one, so that is not read.
void convert_surface(const aiMaterial& source, const aiScene& scene, Material& material, Assets& assets) {
    const auto number = [&](const char* key, unsigned type, unsigned index) {
        float value = 0;
        return source.Get(key, type, index, value) == aiReturn_SUCCESS ? std::optional(value) : std::nullopt;
    };
    const auto map = [&](std::initializer_list<aiTextureType> types) {
        return convert_map(source, types, scene, assets, TextureUse::data);
    };
    SurfaceTerms& terms = material.surface;
    const float exponent = number(AI_MATKEY_SHININESS).value_or(0);
    int model = aiShadingMode_Phong;
    source.Get(AI_MATKEY_SHADING_MODEL, model);
    const bool has_highlight = exponent > 0 && model != aiShadingMode_Gouraud && model != aiShadingMode_Flat;
    const float implied = has_highlight ? roughness_from_exponent(exponent) : terms.roughness.value;
    terms.roughness =
        number_or_map(number(AI_MATKEY_ROUGHNESS_FACTOR).value_or(implied), map({aiTextureType_DIFFUSE_ROUGHNESS}));
    if (TextureMap gloss = terms.roughness.map ? TextureMap{} : map({aiTextureType_SHININESS})) {
        terms.roughness = {.value = 1, .map = std::move(gloss), .is_inverse = true};
    }
    terms.metallic = number_or_map(number(AI_MATKEY_METALLIC_FACTOR).value_or(0), map({aiTextureType_METALNESS}));
    // An index of 1 is what formats have where none was set.
    if (const float ior = number(AI_MATKEY_REFRACTI).value_or(1); ior > 1) {
        terms.ior = ior;
    }
    terms.clearcoat = {number(AI_MATKEY_CLEARCOAT_FACTOR).value_or(0)};
    terms.clearcoat_roughness = {number(AI_MATKEY_CLEARCOAT_ROUGHNESS_FACTOR).value_or(0)};
    terms.transmission = {number(AI_MATKEY_TRANSMISSION_FACTOR).value_or(0)};
    terms.bump = {number(AI_MATKEY_BUMPSCALING).value_or(1),
                  map({aiTextureType_NORMALS, aiTextureType_NORMAL_CAMERA, aiTextureType_HEIGHT})};
    terms.occlusion_map = map({aiTextureType_AMBIENT_OCCLUSION});
    for (const auto& [type, what] : {std::pair(aiTextureType_SPECULAR, "specular map"),
                                     {aiTextureType_REFLECTION, "reflection map"},
                                     {aiTextureType_DISPLACEMENT, "displacement map"},
                                     {aiTextureType_SHEEN, "sheen"},
                                     {aiTextureType_CLEARCOAT, "clearcoat map"},
                                     {aiTextureType_TRANSMISSION, "transmission map"}}) {
        if (source.GetTextureCount(type) > 0) {
            complain_of_term(material, what, assets);
        }
    }
}

}  // namespace

Material convert_material(const aiMaterial& source, const aiScene& scene, std::string_view extension, Assets& assets) {
    Material material{source.GetName().C_Str()};
    aiColor3D color(1, 1, 1);
    aiColor3D emission;
    source.Get(AI_MATKEY_COLOR_DIFFUSE, color);
    source.Get(AI_MATKEY_COLOR_EMISSIVE, emission);
    source.Get(AI_MATKEY_OPACITY, material.color.alpha);
    material.color_map = convert_map(source, {aiTextureType_DIFFUSE, aiTextureType_BASE_COLOR}, scene, assets);
    material.emission_map = convert_map(source, {aiTextureType_EMISSIVE, aiTextureType_EMISSION_COLOR}, scene, assets);
    material.opacity_map = convert_map(source, {aiTextureType_OPACITY}, scene, assets);

    const bool texture_is_all = extension == ".dae" || extension == ".3ds";
    const auto factor = [&](const aiColor3D& given, const TextureMap& map) {
        return map && (texture_is_all || given.IsBlack()) ? Vec3{1, 1, 1} : Vec3{given.r, given.g, given.b};
    };
    material.color.color = factor(color, material.color_map);
    material.emission = factor(emission, material.emission_map);
    // Exporters disagree on which way opacity runs, and none means a material to be wholly invisible.
    if (!(material.color.alpha > 0) || material.opacity_map) {
        material.color.alpha = 1;
    }
    if (assets.reads_surfaces()) {
        convert_surface(source, scene, material, assets);
    }
    return material;
}

}  // namespace mote::assimp
