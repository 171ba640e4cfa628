// Accumulates surface integrals per cell, block by block, and builds a voxel shape from their means.
#pragma once

#include <set>

#include "volume/voxel_shape.h"
#include "voxelize/lattice.h"
#include "voxelize/surface_shader.h"

namespace mote {

using GridNames = std::set<std::string, std::less<>>;

/// A triangle, point or sample of one mesh part that overlaps a block. The caller defines what `item` indexes.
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
        /// The weight of the largest piece. It gives the cell its part, and its normal where the normals cancel.
        double largest_piece = 0;
        Vec3 its_normal;
        std::uint32_t its_part = 0;
        /// The opacity of its splats together, which is its density if it has any.
        float splat_opacity = 0;
    };

    BlockSums(Vec3i origin, int side);

    Boxi range() const { return {origin_, origin_ + Vec3i::all(side_ - 1)}; }
    Cell& add(Vec3i cell, std::uint32_t part, const SurfaceSums& piece);
    /// The cells that contain visible area, in the order of a VoxelSet.
    std::vector<const Cell*> filled_cells() const;

private:
    Vec3i origin_;
    int side_;
    std::vector<std::uint16_t> slots_;  ///< One more than the index in `cells_`, or 0.
    std::vector<Cell> cells_;
};

/// Small lattices get small blocks, so that every thread has some.
int block_side_for(const Lattice& lattice);
Vec3i block_of(Vec3i cell, int block_side);

/// Calls `add` for each entry, adds the mesh's plain points, and returns the means as `grids`. One thread handles all
/// the entries of a block, in order, so the sums do not depend on the number of threads.
VoxelShape sum_blocks(const Mesh& mesh, const Lattice& lattice, const GridNames& grids, std::vector<BlockEntry> entries,
                      FunctionRef<void(const BlockEntry&, BlockSums&)> add);

}  // namespace mote
