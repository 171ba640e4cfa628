#pragma once

#include "mesh/mesh.h"
#include "volume/voxel_shape.h"

namespace mote::test {

/// With UVs from (0, 0) at `corner` to (1, 1) at the far corner. It faces along `u` × `v`.
Part quad(Vec3 corner, Vec3 u, Vec3 v);
/// Six quads that face out, in the order -x, +x, -y, +y, -z, +z.
std::vector<Part> box(Vec3 low, Vec3 high);
Part sphere(Vec3 center, float radius, int rings);
/// With one white material.
Mesh mesh_of(std::vector<Part> parts);

/// The surface voxels at a resolution.
VoxelShape voxelized(const Mesh& mesh, int resolution);
/// Opaque white voxels one metre across, each centred on its cell.
VoxelShape shape_of(const std::vector<Vec3i>& cells);
/// The cells from zero up to `size`.
std::vector<Vec3i> block(Vec3i size);

/// Whether a path through faces leads from `start` out of the voxels' bounds.
bool leaks(const VoxelSet& voxels, Vec3i start);

/// A grid's value at an active cell.
template <class T>
T value_at(const VoxelShape& shape, std::string_view grid, Vec3i cell) {
    return shape.find<T>(grid)->at(shape.voxels.find(cell));
}

}  // namespace mote::test
