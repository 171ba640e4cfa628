#include "volume/voxel_table.h"

namespace mote {

VoxelTable::VoxelTable(const VoxelSet& voxels)
    : voxels_(&voxels), bounds_{voxels.bounds().low.as<float>(), voxels.bounds().high.as<float>()} {
    // A float counts this far exactly.
    constexpr double most_cells = 1 << 24;
    constexpr double most_cells_per_voxel = 64;
    const Vec3d size = bounds_.size().as<double>() + Vec3d::all(1);
    if (voxels.size() == 0 ||
        size.x * size.y * size.z >= std::min(most_cells, most_cells_per_voxel * static_cast<double>(voxels.size()))) {
        return;
    }
    strides_ = Vec3d{size.y * size.z, size.z, 1}.as<float>();
    numbers_.resize(static_cast<std::size_t>(size.x * size.y * size.z) + 1, VoxelSet::none);
    voxels.for_each_parallel([&](std::size_t voxel, Vec3i cell) {
        numbers_[dot(cell - voxels.bounds().low, strides_.as<int>()) + 1] = static_cast<std::int32_t>(voxel);
    });
}

}  // namespace mote
