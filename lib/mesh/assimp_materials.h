#pragma once

#include <string_view>

#include "mesh/material.h"
#include "mesh/texture_store.h"

struct aiMaterial;
struct aiScene;

namespace mote {

/// `extension` names the file's format, whose rules decide how colours and maps combine.
Material convert_material(const aiMaterial& source, const aiScene& scene, std::string_view extension,
                          TextureStore& textures);

}  // namespace mote
