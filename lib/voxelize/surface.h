#pragma once

#include "mesh/mesh.h"
#include "volume/voxel_shape.h"
#include "voxelize/lattice.h"

namespace mote {

/// The cells that hold some visible area of the mesh, with `density`, `color` and `normal`.
/// A face that lies in a wall between two cells belongs to the one behind it.
VoxelShape voxelize_surface(const Mesh& mesh, const Lattice& lattice);

}  // namespace mote
