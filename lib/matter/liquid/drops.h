// A liquid's particles, as its solver holds them through a step. They are binned in blocks of 8³ cells, and blocks that
// adjoin make an island, which gets a grid of its own. So the grids follow the liquid, and strays need none.
#pragma once

#include <span>

#include "math/float4.h"
#include "math/radix_sort.h"
#include "matter/matter.h"

namespace mote {

/// Lengths are in cells, from the low corner of block (0, 0, 0).
struct alignas(64) Drop {
    Vec3 position;
    float volume = 0;
    Vec3 velocity;
    float churn = 0;
    Vec3 acceleration;
    MatterMotion::State state = MatterMotion::State::absent;
    Vec3 color;
    float radius = 0;
};

struct DropBlock {
    static constexpr int side = 8;

    Vec3i coordinates;
    std::uint32_t begin = 0;  ///< In `DropBins::order`.
    std::uint32_t end = 0;
    Boxi cells;  ///< Those that hold its drops.
    float volume = 0;
    bool has_fixed = false;
    bool has_free = false;
};

struct LiquidIsland {
    std::vector<std::uint32_t> blocks;
    Boxi cells;
};

class DropBins {
public:
    /// No grid reaches farther than this many cells on any axis.
    static constexpr int extent = 1024 * DropBlock::side;

    /// Drops may be added in parts, from many threads, while each part is still in the cache.
    void start(std::size_t drops, std::size_t parts);
    void add(std::size_t part, std::size_t first, std::span<const Drop> drops);
    void add_all(std::span<const Drop> drops);
    /// Finds the blocks and islands of the drops that were added.
    void build();

    std::span<const SortItem> drops_in(const DropBlock& block) const {
        return std::span(order_).subspan(block.begin, block.end - block.begin);
    }
    /// The drops that are too far out to have a block.
    std::span<const SortItem> far_drops() const {
        return std::span(order_).subspan(blocks.empty() ? 0 : blocks.back().end);
    }

    std::vector<DropBlock> blocks;
    std::vector<LiquidIsland> islands;
    std::vector<std::uint32_t> spray;  ///< The blocks that hold too little to need a grid, and adjoin no island.

private:
    /// What the blocks need of a drop, in a sixteenth of its memory.
    struct Summary {
        std::uint16_t cell = 0;  ///< As `Brick::offset_of`.
        MatterMotion::State state{};
        std::uint8_t volume = 0;
    };

    void sort();
    void find_islands();

    std::vector<Summary> summaries_;
    std::vector<Boxi> bounds_;  ///< Of each part's blocks.
    std::vector<SortItem> order_;
    std::vector<SortItem> spare_;
};

}  // namespace mote
