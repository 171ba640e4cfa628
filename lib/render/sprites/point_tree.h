// A balanced k-d tree with no pointers: a node is a range of leaves, and its children are the two halves of that range.
#pragma once

#include "simd/column.h"

namespace mote {

class PointTree {
public:
    static constexpr std::size_t leaf_size = widest_lanes;
    /// Each coordinate of the points that pad the last leaf.
    static constexpr float nowhere = 1e18F;

    struct Node {
        std::size_t begin = 0;
        std::size_t end = 0;

        bool is_leaf() const { return end - begin == 1; }
        std::size_t middle() const { return (begin + end) / 2; }
        Node child(bool is_high) const { return is_high ? Node{middle(), end} : Node{begin, middle()}; }
    };

    /// Leaves out the points that are not finite, or are near `nowhere`.
    explicit PointTree(const Column3& given);

    Node root() const { return {0, points.size() / leaf_size}; }
    const Box& bounds_of(Node node) const { return bounds_[number_of(node)]; }

    Column3 points;                      ///< Leaf by leaf.
    std::vector<std::uint32_t> indices;  ///< Of each of those among the given ones.

private:
    struct Item;

    /// Leaves and inner nodes alternate.
    static std::size_t number_of(Node node) { return node.is_leaf() ? 2 * node.begin : 2 * node.middle() - 1; }
    void split(Node node, std::span<Item> items);

    std::vector<Box> bounds_;
};

}  // namespace mote
