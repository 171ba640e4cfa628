// A binary bounding volume hierarchy (BVH) over triangles, built by median splits of their centroids along the longest
// axis. Traversal only yields candidates; callers run their own exact tests.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "math/vec.h"

namespace mote {

using Corners = std::array<Vec3, 3>;

/// The point of a triangle that is nearest to `point`.
Vec3d nearest_on_triangle(const Corners& triangle, Vec3d point);

class Bvh {
public:
    /// An inner node's children are the next node and node `second`.
    struct Node {
        Box bounds;
        std::uint32_t second = 0;  ///< 0 in a leaf.
        std::uint32_t begin = 0;   ///< The node's range in `order_`; see `triangles_in`.
        std::uint32_t end = 0;
    };

    struct Nearest {
        std::uint32_t triangle = 0;
        Vec3d point;
        double distance = 0;
    };

    explicit Bvh(std::vector<Corners> triangles);

    const std::vector<Corners>& triangles() const { return triangles_; }
    const std::vector<Node>& nodes() const { return nodes_; }
    std::span<const std::uint32_t> triangles_in(const Node& node) const {
        return std::span(order_).subspan(node.begin, node.end - node.begin);
    }

    /// Walks down from the root into each node that `enters(node index)` accepts, and calls `visit(triangle)` for
    /// the triangles of the leaves that it reaches.
    template <class Enters, class Visit>
    void walk(const Enters& enters, const Visit& visit) const {
        std::array<std::uint32_t, deepest> pending;
        std::size_t count = 0;
        if (!nodes_.empty()) {
            pending[count++] = 0;
        }
        while (count > 0) {
            const std::uint32_t index = pending[--count];
            if (!enters(index)) {
                continue;
            }
            if (nodes_[index].second != 0) {
                pending[count++] = nodes_[index].second;
                pending[count++] = index + 1;
                continue;
            }
            for (const std::uint32_t triangle : triangles_in(nodes_[index])) {
                visit(triangle);
            }
        }
    }

    /// Replaces the triangles with `moved` and recomputes the boxes, keeping the topology. Each box also encloses the
    /// corresponding triangles of `also`. Both lists must match the original in size and order.
    void refit(std::vector<Corners> moved, const std::vector<Corners>& also);

    /// The nearest point on any triangle. Its distance is `reach` if no triangle is nearer than that. Ties go to the
    /// lower index.
    Nearest nearest(Vec3d point, double reach) const;

private:
    /// Halving 2³² triangles needs far fewer levels.
    static constexpr std::size_t deepest = 64;

    void build(std::uint32_t begin, std::uint32_t end, const std::vector<Vec3>& centres);

    std::vector<Corners> triangles_;
    std::vector<std::uint32_t> order_;
    std::vector<Node> nodes_;
};

}  // namespace mote
