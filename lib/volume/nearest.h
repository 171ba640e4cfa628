// Nearest-voxel queries and depths over a sparse voxel set, by a Euclidean distance transform.
#pragma once

#include "volume/voxel_set.h"

namespace mote {

/// For each voxel, the cell of the nearest voxel for which `is_source` holds, or `no_cell` if none is connected to it.
/// The search keeps within the set. It is exact wherever the ball out to the nearest source lies within the set, as
/// it does in a solid whose sources are its surface.
std::vector<Vec3i> nearest_sources(const VoxelSet& voxels, FunctionRef<bool(std::size_t, Vec3i)> is_source);

/// The same, as the number in `sources` of the nearest of its voxels, or `VoxelSet::none`. All must be among `voxels`.
std::vector<std::int32_t> nearest_voxels(const VoxelSet& voxels, const VoxelSet& sources);

constexpr Vec3i no_cell = Vec3i::all(std::numeric_limits<int>::min());

/// For each voxel, how many voxels it lies below the outermost ones.
std::vector<float> depths_of(const VoxelSet& voxels);

}  // namespace mote
