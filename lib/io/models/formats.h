// One reader for each family of formats. Their errors need not name the file.
//
// Mote reads the common formats itself, since their libraries lose things in silence. Assimp rounds positions to floats
// as it parses, mis-triangulates concave faces, and drops much of the colour of PLY, STL, OFF and 3MF; it misreads
// glTF's accessors and keys, and refuses sound FBX files. tinyobjloader takes a malformed number as 0, and knows
// neither polypaint nor which vertices had a colour. Assimp reads the meshes and materials of COLLADA, and all other
// formats.
#pragma once

#include "io/models/assets.h"
#include "mesh/model.h"

namespace mote {

/// Empty for glTF 1.0, which is another format in all but name.
std::optional<Model> read_gltf(const Path& path, Assets& assets);
Model read_3mf(const Path& path, Assets& assets);

// Each of these takes the bytes of the file.
Model read_fbx(const Path& path, std::string bytes, Assets& assets);
Model read_obj(const Path& path, std::string bytes, Assets& assets);
Model read_off(const Path& path, std::string bytes, Assets& assets);
Model read_ply_model(const Path& path, std::string bytes, Assets& assets);
Model read_point_table(const Path& path, std::string bytes, Assets& assets);
Model read_splat_model(const Path& path, std::string bytes, Assets& assets);
Model read_stl(const Path& path, std::string bytes, Assets& assets);
Model read_with_assimp(const Path& path, std::string bytes, Assets& assets);

bool assimp_knows(const std::string& extension);

}  // namespace mote
