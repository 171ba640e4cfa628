// Writes a mesh as glTF 2.0 or Wavefront OBJ.
#pragma once

#include "io/cameras/camera_writer.h"
#include "mesh/mesh.h"

namespace mote {

/// Throws an InputError unless the name ends in `.glb`, `.gltf`, `.obj` or `.chan`.
void require_model_format(const Path& path);

/// In metres with Y up. Materials keep their names and the numbers of their surfaces, and colours and textures become
/// the colours of vertices. Triangles with no area are left out. A `.gltf` holds its own data; an `.obj` has an `.mtl`
/// beside it. Only glTF holds both a mesh and a camera, and velocities, as the attribute `_VELOCITY`.
/// With nothing to write it throws an InputError, unless the model `may_be_empty`.
void write_model(const Mesh& mesh, const Path& path, const CameraKeys& camera = {}, bool may_be_empty = false);

}  // namespace mote
