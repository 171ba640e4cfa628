#include "collision/wide_bvh.h"

#include "base/assert.h"

namespace mote {
namespace {

/// Lists the highest nodes from `index` down that have at most `maximum` triangles.
void list_branches(const Bvh& tree, std::uint32_t index, std::size_t maximum, std::vector<std::uint32_t>& list) {
    const Bvh::Node& node = tree.nodes()[index];
    if (tree.triangles_in(node).size() <= maximum) {
        list.push_back(index);
        return;
    }
    list_branches(tree, index + 1, maximum, list);
    list_branches(tree, node.second, maximum, list);
}

Box bounds_of(const Corners& one, const Corners& other) {
    Box box;
    for (std::size_t corner = 0; corner < 3; ++corner) {
        box.include(one[corner]);
        box.include(other[corner]);
    }
    return box;
}

}  // namespace

WideBvh::WideBvh(const Bvh& tree) {
    if (!tree.nodes().empty()) {
        build(tree, 0);
    }
    refit(tree, tree.triangles());
}

std::uint32_t WideBvh::build(const Bvh& tree, std::uint32_t source) {
    const auto index = static_cast<std::uint32_t>(nodes_.size());
    const std::span<const std::uint32_t> triangles = tree.triangles_in(tree.nodes()[source]);
    nodes_.push_back({.is_leaf = triangles.size() <= width});
    sources_.push_back(source);
    std::vector<std::uint32_t> children;
    if (nodes_[index].is_leaf) {
        children.assign(triangles.begin(), triangles.end());
    } else {
        // The binary BVH halves its triangles, so cutting it at powers of `width` fills every node but the root.
        std::size_t maximum = width;
        while (maximum * width < triangles.size()) {
            maximum *= width;
        }
        list_branches(tree, source, maximum, children);
        for (std::uint32_t& child : children) {
            child = build(tree, child);
        }
    }
    for (const std::uint32_t child : children) {
        nodes_[index].children.at(nodes_[index].count++) = child;
    }
    return index;
}

void WideBvh::refit(const Bvh& tree, const std::vector<Corners>& also) {
    MOTE_ASSERT(also.size() == tree.triangles().size());
    for (Node& node : nodes_) {
        for (std::size_t slot = 0; slot < node.count; ++slot) {
            const std::uint32_t child = node.children[slot];
            const Box box =
                node.is_leaf ? bounds_of(tree.triangles()[child], also[child]) : tree.nodes()[sources_[child]].bounds;
            const float margin = relative_margin * largest(max(abs(box.low), abs(box.high)));
            for (int axis = 0; axis < 3; ++axis) {
                node.center[axis][slot] = box.center()[axis];
                node.half[axis][slot] = box.size()[axis] / 2 + margin;
            }
        }
    }
}

}  // namespace mote
