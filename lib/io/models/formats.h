// One reader for each family of formats. Their errors need not name the file.
//
// Assimp reads most. It misreads quantized and normalized accessors, cubic keys, instancing and texture transforms in
// glTF, and drops or crashes on 3MF's colours, so those two formats have readers of their own. Of FBX and
// COLLADA it reads the meshes and materials, but not the animation.
#pragma once

#include "io/models/assets.h"
#include "mesh/model.h"

namespace mote {

/// Empty for glTF 1.0, which is another format in all but name.
std::optional<Model> read_gltf(const Path& path, Assets& assets);
Model read_3mf(const Path& path, Assets& assets);
Model read_with_assimp(const Path& path, Assets& assets);
bool assimp_knows(const std::string& extension);

}  // namespace mote
