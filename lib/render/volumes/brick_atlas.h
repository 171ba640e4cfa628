// Sparse volumes, packed for GL. A block is 8³ cells, with the voxels at all 9³ of their corners, so that it can be
// blended without its neighbours.
#pragma once

#include <optional>

#include "core/color.h"
#include "volume/voxel_set.h"

namespace mote {

class BrickAtlas {
public:
    static constexpr int block_side = Brick::side + 1;

    /// One volume's box of blocks.
    struct Region {
        Vec3i first_cell;
        Vec3i blocks;
        int first_entry = 0;
    };

    /// `values` has an item for each voxel, and all else is zero. Throws an InputError if it spans too much.
    void add(const VoxelSet& voxels, std::span<const Rgba> values);

    /// None for a volume that holds only zeros.
    const std::vector<std::optional<Region>>& regions() const { return regions_; }
    /// For each block of each region, x fastest: its number, or if it is empty, minus the distance to the nearest that
    /// is not, in blocks along the farthest axis.
    const std::vector<std::int32_t>& entries() const { return entries_; }
    /// The blocks in a 3D image, y fastest, then z, then x. Returns its size.
    Vec3i lay_out(std::vector<Rgba>& texels) const;

    /// The most blocks along y and z of that image, which every GL of our time can hold.
    static constexpr int blocks_across = 128;

private:
    std::vector<std::optional<Region>> regions_;
    std::vector<std::int32_t> entries_;
    std::vector<std::vector<Rgba>> blocks_;
};

}  // namespace mote
