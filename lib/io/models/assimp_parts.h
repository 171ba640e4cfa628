// The pieces of reading through Assimp.
#pragma once

#include <assimp/scene.h>

#include <span>

#include "io/models/assets.h"
#include "mesh/model.h"

namespace mote::fbx {
class Document;
}

namespace mote::assimp {

inline Vec3 vector_from(const aiVector3D& v) {
    return {v.x, v.y, v.z};
}

/// `extension` names the file's format, whose customs decide how colours and maps combine.
Material convert_material(const aiMaterial& source, const aiScene& scene, std::string_view extension, Assets& assets);

/// Assimp drops the wrap modes of FBX textures, and misreads their rotation.
void mend_fbx_textures(const fbx::Document& document, Model& model, Assets& assets);

/// Adds the scene's animations to a model that has its nodes.
void convert_clips(const aiScene& scene, Model& model, Assets& assets);

/// The first node of that name.
std::optional<std::size_t> find_node(const Model& model, std::string_view name);

}  // namespace mote::assimp
