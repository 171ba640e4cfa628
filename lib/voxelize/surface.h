#pragma once

#include "voxelize/voxel_sums.h"

namespace mote {

inline GridNames standard_grids() {
    return {"density", "color", "normal"};
}

/// Conservative voxelization: the cells that contain some visible area of the mesh, or one of its points.
VoxelShape voxelize_surface(const Mesh& mesh, const Lattice& lattice, const GridNames& grids = standard_grids());

/// Voxelizes with OpenGL, slab by slab along each axis: the cells where an axis-aligned line through the centre meets
/// the mesh. The result is a thinner shell within the exact one, coloured by point samples instead of means.
VoxelShape voxelize_by_slices(const Mesh& mesh, const Lattice& lattice, const GridNames& grids = standard_grids());

/// The cells that a mesh's Gaussian splats cover. A cell's density is their opacity there, laid one over another.
VoxelShape voxelize_splats(const Mesh& mesh, const Lattice& lattice, const GridNames& grids = standard_grids());

}  // namespace mote
