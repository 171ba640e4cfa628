// Writes a mesh as glTF 2.0 or Wavefront OBJ.
#pragma once

#include "mesh/mesh.h"
#include "os/files.h"

namespace mote {

/// Throws an InputError unless the name ends in `.glb`, `.gltf` or `.obj`.
void require_model_format(const Path& path);

/// In metres with Y up. Materials keep their names, and colours and textures become the colours of vertices. Triangles
/// with no area are left out. A `.gltf` holds its own data; an `.obj` has an `.mtl` beside it.
void write_model(const Mesh& mesh, const Path& path);

}  // namespace mote
