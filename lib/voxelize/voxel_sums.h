// Adds up what falls in each cell, block by block, and makes a shape of the means.
#pragma once

#include <set>

#include "volume/voxel_shape.h"
#include "voxelize/lattice.h"
#include "voxelize/surface_shader.h"

namespace mote {

using GridNames = std::set<std::string, std::less<>>;

/// Something of one part that enters a block: a triangle, a point or a sample, by a number that its maker knows.
struct BlockEntry {
    Vec3i block;
    std::uint32_t part = 0;
    std::uint32_t item = 0;
};

/// The sums of the cells of one block.
class BlockSums {
public:
    struct Cell {
        Vec3i position;
        SurfaceSums total;
        /// The weight of the largest piece, whose normal and part stand for the cell where a mean cannot.
        double largest_piece = 0;
        Vec3 its_normal;
        std::uint32_t its_part = 0;
    };

    BlockSums(Vec3i origin, int side);

    Boxi range() const { return {origin_, origin_ + Vec3i::all(side_ - 1)}; }
    void add(Vec3i cell, std::uint32_t part, const SurfaceSums& piece);
    /// Those that hold something visible, in the order of a VoxelSet.
    std::vector<const Cell*> filled_cells() const;

private:
    Vec3i origin_;
    int side_;
    std::vector<std::uint16_t> slots_;  ///< One more than the place in `cells_`, or 0.
    std::vector<Cell> cells_;
};

/// Small lattices get small blocks, so that every thread has some.
int block_side_for(const Lattice& lattice);
Vec3i block_of(Vec3i cell, int block_side);

/// One thread calls `add` for all the entries of a block, in their order, so no sum depends on the threads.
/// The mesh's points are added too.
VoxelShape sum_blocks(const Mesh& mesh, const Lattice& lattice, const GridNames& grids, std::vector<BlockEntry> entries,
                      FunctionRef<void(const BlockEntry&, BlockSums&)> add);

}  // namespace mote
