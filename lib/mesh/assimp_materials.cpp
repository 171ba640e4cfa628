#include "mesh/assimp_materials.h"

#include <assimp/GltfMaterial.h>
#include <assimp/scene.h>

#include <span>

namespace mote {
namespace {

Wrap wrap_from(aiTextureMapMode mode) {
    return mode == aiTextureMapMode_Wrap ? Wrap::repeat : mode == aiTextureMapMode_Mirror ? Wrap::mirror : Wrap::clamp;
}

std::shared_ptr<const Texture> load_texture(const aiString& name, const aiScene& scene, TextureStore& textures) {
    const aiTexture* const embedded = scene.GetEmbeddedTexture(name.C_Str());
    if (embedded == nullptr) {
        return textures.from_file(name.C_Str());
    }
    if (embedded->mHeight == 0) {
        return textures.from_bytes(std::string(name.C_Str()) + "." + embedded->achFormatHint,
                                   {reinterpret_cast<const char*>(embedded->pcData), embedded->mWidth});
    }
    std::vector<Rgba> pixels;
    for (const aiTexel& texel : std::span(embedded->pcData, std::size_t{embedded->mWidth} * embedded->mHeight)) {
        const Vec3 encoded = Vec3i{texel.r, texel.g, texel.b}.as<float>() / 255;
        pixels.push_back({linear_from_srgb(encoded), static_cast<float>(texel.a) / 255});
    }
    return std::make_shared<Texture>(Vec2i{static_cast<int>(embedded->mWidth), static_cast<int>(embedded->mHeight)},
                                     pixels);
}

TextureMap convert_map(const aiMaterial& source, aiTextureType type, const aiScene& scene, TextureStore& textures) {
    aiString name;
    unsigned uv_set = 0;
    std::array<aiTextureMapMode, 3> modes{aiTextureMapMode_Wrap, aiTextureMapMode_Wrap, aiTextureMapMode_Wrap};
    if (source.GetTexture(type, 0, &name, nullptr, &uv_set, nullptr, nullptr, modes.data()) != aiReturn_SUCCESS) {
        return {};
    }
    return {load_texture(name, scene, textures), {wrap_from(modes[0]), wrap_from(modes[1])}, {}, uv_set};
}

}  // namespace

Material convert_material(const aiMaterial& source, const aiScene& scene, std::string_view extension,
                          TextureStore& textures) {
    Material material;
    material.name = source.GetName().C_Str();
    aiColor4D color(1, 1, 1, 1);
    source.Get(AI_MATKEY_COLOR_DIFFUSE, color);
    material.color = {{color.r, color.g, color.b}, color.a};
    source.Get(AI_MATKEY_OPACITY, material.color.alpha);
    material.color_map = convert_map(source, aiTextureType_DIFFUSE, scene, textures);
    material.opacity_map = convert_map(source, aiTextureType_OPACITY, scene, textures);
    if (material.opacity_map.texture == material.color_map.texture) {
        material.opacity_map = {};
    }
    // In these formats a texture stands in for the colour.
    if (material.color_map && (extension == ".fbx" || extension == ".dae")) {
        material.color.color = {1, 1, 1};
    }
    if (aiString mode; source.Get(AI_MATKEY_GLTF_ALPHAMODE, mode) == aiReturn_SUCCESS) {
        const std::string_view text = mode.C_Str();
        material.alpha_mode = text == "BLEND" ? AlphaMode::blend : text == "MASK" ? AlphaMode::mask : AlphaMode::opaque;
        source.Get(AI_MATKEY_GLTF_ALPHACUTOFF, material.alpha_cutoff);
    }
    return material;
}

}  // namespace mote
