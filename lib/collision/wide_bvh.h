// A wide bounding volume hierarchy (BVH): a binary Bvh with its levels collapsed, so that a SIMD kernel can test all
// the child boxes of a node at once.
#pragma once

#include "mesh/bvh.h"
#include "simd/simd.h"

namespace mote {

class WideBvh {
public:
    static constexpr std::size_t width = widest_lanes;
    /// Each level divides the triangles by `width`, and there are at most 2³².
    static constexpr std::size_t deepest = 8;
    /// Boxes are padded by this fraction of their coordinates, far more than the rounding error of a test in floats.
    static constexpr float relative_margin = 2e-6F;

    struct alignas(width * sizeof(float)) Node {
        std::array<std::array<float, width>, 3> center{};  ///< Of each child's box, axis by axis.
        std::array<std::array<float, width>, 3> half{};
        std::array<std::uint32_t, width> children{};  ///< Triangles in a leaf, and otherwise nodes.
        std::uint32_t count = 0;
        bool is_leaf = false;
    };

    explicit WideBvh(const Bvh& tree);

    /// The first is the root.
    const std::vector<Node>& nodes() const { return nodes_; }
    /// Updates the boxes after `Bvh::refit` on the source tree. `also` is the second pose that was given to that call.
    void refit(const Bvh& tree, const std::vector<Corners>& also);

private:
    std::uint32_t build(const Bvh& tree, std::uint32_t source);

    std::vector<Node> nodes_;
    std::vector<std::uint32_t> sources_;  ///< For each node, the matching node of the binary BVH.
};

}  // namespace mote
