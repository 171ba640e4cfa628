#pragma once

#include "volume/voxel_shape.h"

namespace mote {

/// A shape whose inner voxels repeat the values of its surface, and so store only which voxel they repeat. That takes a
/// seventh of the memory of the usual grids.
struct FilledShape {
    VoxelShape surface;
    VoxelSet voxels;                    ///< The surface and the inside.
    std::vector<std::int32_t> sources;  ///< For each of those, a voxel of the surface. Empty if nothing is filled.

    VoxelShape expanded() && {
        return sources.empty() ? std::move(surface) : surface.rearranged(std::move(voxels), sources);
    }
};

}  // namespace mote
