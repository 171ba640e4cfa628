// Lays out an OpenVDB file in memory. It brings in OpenVDB's headers.
#pragma once

#include <openvdb/openvdb.h>

#include <functional>
#include <variant>

#include "volume/voxel_set.h"

namespace mote {

/// A grid to write. With `voxels`, the OpenVDB grid is empty, and gives only the type, transform and metadata. The
/// values then go straight to the file, since OpenVDB's own leaves would take ten times the memory of a surface.
struct GridToWrite {
    openvdb::GridBase::ConstPtr grid;
    const VoxelSet* voxels = nullptr;
    std::variant<std::span<const float>, std::span<const Vec3>> values;
    /// If it is not empty, the index in `values` for each voxel.
    std::span<const std::int32_t> sources;
    /// If set, it is called once the values are no longer needed.
    std::function<void()> release;
};

/// The bytes of a file, with our version in its metadata and a UUID that follows from its content.
std::string encode_grids(const std::vector<GridToWrite>& grids, openvdb::MetaMap metadata = {});

}  // namespace mote
