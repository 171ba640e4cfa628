#pragma once

#include "fluid/sparse/tiles.h"
#include "volume/voxel_shape.h"

namespace mote {

/// The cell-centred fields of a snapshot. `flame` and `dye` may be null.
struct SnapshotFields {
    const Field* density = nullptr;
    const Field* temperature = nullptr;
    const Field* flame = nullptr;
    std::array<const Field*, 3> dye{};
    const std::array<Field, 3>* velocity = nullptr;
    float velocity_scale = 1;
};

/// Copies into sparse voxels the cells that hold anything, or with `is_whole` all cells. They are counted from `zero`,
/// which is the origin of a tile.
VoxelShape voxels_of_tiles(const TileMap& map, const SnapshotFields& fields, Vec3i zero, bool is_whole);

}  // namespace mote
