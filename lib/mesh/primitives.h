// Simple solids as meshes about the origin, with normals, texture coordinates and one grey material.
#pragma once

#include "mesh/mesh.h"

namespace mote {

/// `rings` bands from pole to pole, and twice as many around.
Mesh sphere_mesh(float radius, int rings = 64);
Mesh box_mesh(Vec3 size);
/// The square from -1 to 1 in the plane y = 0, facing up.
Mesh square_mesh();
/// About 2 m across, with its wings in the plane y = 0 and its head toward +z. It is white, and darker at its edges.
Mesh butterfly_mesh();
/// A mesh whose vertex normals are the area-weighted means of the adjacent faces' normals.
Mesh smooth_mesh(std::vector<Vec3> positions, std::vector<Triangle> triangles);

}  // namespace mote
