#pragma once

#include "voxelize/voxel_sums.h"

namespace mote {

inline GridNames standard_grids() {
    return {"density", "color", "normal"};
}

/// The cells that hold some visible area of the mesh, or one of its points.
VoxelShape voxelize_surface(const Mesh& mesh, const Lattice& lattice, const GridNames& grids = standard_grids());

/// The same through OpenGL, slab by slab along each axis: the cells where a line through the centre, along an axis,
/// meets the mesh. That is a thinner shell within the exact one, coloured by samples and not by means.
VoxelShape voxelize_by_slices(const Mesh& mesh, const Lattice& lattice, const GridNames& grids = standard_grids());

}  // namespace mote
