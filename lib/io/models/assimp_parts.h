// The steps that convert Assimp's scene to a Model.
#pragma once

#include <assimp/scene.h>

#include <span>

#include "io/models/assets.h"
#include "mesh/model.h"

namespace mote::assimp {

inline Vec3 vector_from(const aiVector3D& v) {
    return {v.x, v.y, v.z};
}

/// Assimp's scene, and its meshes, materials and nodes as a model, to which Mote's COLLADA code adds animation.
struct Reading {
    std::shared_ptr<const aiScene> scene;
    Model model;
};

/// `bytes` come from a COLLADA document's `for_assimp`, and `path` must end in `.dae`.
Reading read_meshes(const Path& path, std::string_view bytes, Assets& assets);

/// `extension` names the file's format, whose conventions decide how colours and maps combine.
Material convert_material(const aiMaterial& source, const aiScene& scene, std::string_view extension, Assets& assets);

/// Adds the scene's animations to a model that has its nodes.
void convert_clips(const aiScene& scene, Model& model, Assets& assets);

/// The first node of that name.
std::optional<std::size_t> find_node(const Model& model, std::string_view name);

}  // namespace mote::assimp
