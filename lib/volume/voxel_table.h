#pragma once

#include "volume/voxel_set.h"

namespace mote {

/// Answers `VoxelSet::find` with one load and no branch, from an array of all cells in the set's bounds. Where that
/// would be too large, it asks the set, which must outlive it.
class VoxelTable {
public:
    explicit VoxelTable(const VoxelSet& voxels);

    /// `cell` has whole numbers, of any size, or NaNs.
    std::int32_t find(Vec3 cell) const {
        const Vec3 from_low = cell - bounds_.low;
        const Vec3 to_high = bounds_.high - cell;
        const bool is_within =
            (int{from_low.x >= 0} & int{from_low.y >= 0} & int{from_low.z >= 0} & int{smallest(to_high) >= 0}) != 0;
        if (numbers_.empty()) {
            return is_within ? voxels_->find(cell.as<int>()) : VoxelSet::none;
        }
        return numbers_[static_cast<int>(is_within ? dot(from_low, strides_) + 1 : 0)];
    }

private:
    const VoxelSet* voxels_;
    Box bounds_;
    Vec3 strides_;
    std::vector<std::int32_t> numbers_;  ///< The first stands for all cells outside.
};

}  // namespace mote
