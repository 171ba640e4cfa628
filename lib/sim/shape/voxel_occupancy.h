#pragma once

#include "collision/collider.h"
#include "world/shape_state.h"

namespace mote {

/// How many particles each voxel holds and wants, and which voxels are switched off.
class VoxelOccupancy {
public:
    VoxelOccupancy(const ShapeState& state, RandomKey key, float crowding, int weight = 1)
        : state_(state), key_(key), crowding_(crowding), weight_(weight) {}

    /// Takes the capacities of a new baking. `sources` gives each voxel's number before it, or `VoxelSet::none`.
    void adopt(std::span<const std::int32_t> sources);

    /// Switches off the voxels that are erased, shrunk to nothing or touched by a collider, and the others on.
    /// Returns those that changed.
    std::vector<std::int32_t> update_switches(std::span<const Collider* const> solids);
    /// Switches every voxel off permanently.
    void switch_all_off();
    bool is_on(std::size_t voxel) const { return is_off_[voxel] == 0; }

    /// Counts a particle out. Returns whether that may have left a `vacancy_near` the voxel.
    bool leave(std::size_t voxel) { return counts_[voxel]-- == quotas_[voxel] || weight_ > 1; }
    /// The voxel in which a particle should be born for this one's sake, or `VoxelSet::none`.
    std::int32_t vacancy_near(std::int32_t voxel) const {
        return weight_ > 1 ? vacancy_in_block(voxel) : shortfall(voxel) > 0 ? voxel : VoxelSet::none;
    }
    /// Counts a particle in, unless the voxel is full. Returns whether it was admitted.
    bool enter(std::size_t voxel) {
        const bool has_room = counts_[voxel] < crowd_limit_;
        counts_[voxel] += has_room ? 1 : 0;
        return has_room;
    }
    std::int32_t shortfall(std::size_t voxel) const {
        return is_on(voxel) ? std::max(quotas_[voxel] - counts_[voxel], 0) : 0;
    }

    /// When restoring, call `adopt` first.
    void serialize(Archive& archive);

private:
    std::int32_t vacancy_in_block(std::int32_t voxel) const;
    bool is_touched(std::size_t voxel, std::span<const Collider* const> solids) const;

    const ShapeState& state_;
    RandomKey key_;
    float crowding_;
    int weight_;  ///< Divides every capacity, in a draft.
    /// Only in a draft: the voxels of each block of 3³ cells, and each voxel's block.
    std::vector<std::vector<std::int32_t>> blocks_;
    std::vector<std::uint32_t> block_of_;
    std::vector<std::int32_t> counts_;
    std::vector<std::int32_t> quotas_;
    std::vector<std::uint8_t> is_off_;
    std::int32_t crowd_limit_ = 0;
    bool is_stale_ = true;
    bool is_closed_ = false;
};

}  // namespace mote
