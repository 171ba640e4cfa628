// A bounding volume hierarchy (BVH) for rays, with eight children to a node. It is built from the top down by the
// surface area heuristic (SAH) over bins (Wald 2007). The tree does not depend on the number of threads.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "math/vec.h"

namespace mote {

struct BoxTree {
    static constexpr std::size_t width = 8;
    /// No leaf is deeper than this.
    static constexpr int deepest = 48;

    using Lanes = std::array<float, width>;

    struct alignas(32) Node {
        /// The low x, y and z of each child's box, then the high. An unused child's box is empty.
        std::array<Lanes, 6> sides;
        /// The index of a node, or the complement of that of a leaf.
        std::array<std::int32_t, width> children{};
    };

    /// A run of `items`.
    struct Leaf {
        std::uint32_t first = 0;
        std::uint32_t count = 0;
    };

    std::vector<Node> nodes;  ///< The first is the root. There are none if there are no items.
    std::vector<Leaf> leaves;
    std::vector<std::uint32_t> items;
    Box bounds;

    BoxTree() = default;
    /// Boxes that are empty or not finite are left out.
    BoxTree(std::span<const Box> boxes, std::size_t leaf_size);
};

}  // namespace mote
