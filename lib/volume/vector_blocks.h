#pragma once

#include "math/affine.h"
#include "simd/column.h"
#include "volume/voxel_set.h"

namespace mote {

/// A vector grid laid out for SIMD gathers. A block is a brick with one more layer on its high sides, so the eight
/// corners around any point lie in one block. Blocks of a single value share their storage.
struct VectorBlocks {
    static constexpr int side = Brick::side + 1;
    static constexpr int cells = side * side * side;

    /// For x, y and z. They differ where the grid is staggered, or was split into components on lattices of their own.
    std::array<Affine, 3> index_from_model;
    VoxelSet positions;                ///< Each block's origin over `Brick::side`.
    std::vector<std::int32_t> starts;  ///< For each of those, its first item in `values`.
    Column3 values;                    ///< In model space; z runs fastest. The first block is the background.

    std::int32_t start_of(Vec3i position) const {
        const std::int32_t block = positions.find(position);
        return block == VoxelSet::none ? 0 : starts[block];
    }
};

}  // namespace mote
