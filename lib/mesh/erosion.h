// A surface that vanishes behind a moving front. Each point of it has a time at which it goes, and the drawn mesh, its
// collisions and its flakes all follow from those times.
//
// The times are known at the vertices of a fine mesh, made by bisecting each triangle's longest edge (Rivara 1984), and
// are linear between them. A frame takes from that tree only the detail that lies near the front.
#pragma once

#include "base/function_ref.h"
#include "config/codecs.h"
#include "mesh/mesh.h"

namespace mote {

struct ErodedEdge {
    static constexpr Heading heading{"edge", "How an eroding surface looks just ahead of its front."};

    Vec3 glow;
    float glow_width = 0.015F;
    float charring = 0;
    float char_width = 0.06F;

    void declare(Parameters& parameters);
};

/// Rises from black to white with u, slowly at first.
TextureMap glow_ramp(std::size_t uv_set);

class Erosion {
public:
    /// When a front passes some places.
    struct Sweep {
        /// Those that it never passes, or has passed from the first, get times beyond the two below.
        std::vector<float> times;
        double start = 0;  ///< The front stands still before this and after `end`.
        double end = 0;
        double speed = 1;  ///< Typical, in the model's bounds a second.
    };

    /// `sweep` takes points of `rest`. No edge of the fine mesh is longer than `spacing`, unless that would take too
    /// much memory. A `reverse` front leaves surface behind it, where there was none.
    Erosion(const Mesh& rest, float spacing, bool reverse, FunctionRef<Sweep(const std::vector<Vec3>&)> sweep);

    float spacing() const { return spacing_; }
    bool is_reverse() const { return sign_ < 0; }
    /// When the front passes a point, if it ever does. Triangles are numbered as in `Mesh::corners`.
    std::optional<double> passing_time(std::uint32_t triangle, Vec3 weights) const;
    bool is_present(std::uint32_t triangle, Vec3 weights, double time) const {
        return level_at(triangle, weights) > level_of(time);
    }
    /// What there is at `time` of a pose of the mesh.
    Mesh cut(const Mesh& pose, double time, const ErodedEdge& edge = {}) const;

    struct Corner {
        std::uint32_t vertex = 0;  ///< Its number among the points that were swept.
        Vec3 weights;              ///< In the mesh's own triangle.
    };
    /// Visits the triangles of the fine mesh within one of the mesh's own.
    void for_each_leaf(std::uint32_t triangle, FunctionRef<void(const std::array<Corner, 3>&)> visit) const;

private:
    class Builder;
    class Cutter;
    static constexpr std::uint32_t none = ~0U;

    /// A triangle of the tree.
    struct Node {
        /// The vertex in the middle of the edge from each corner to the next, if that edge is ever split.
        std::array<std::uint32_t, 3> middles{none, none, none};
        std::uint32_t children = 0;  ///< The first of two; 0 in a leaf.
        std::uint32_t longest = 0;   ///< The edge that they split.
        float lowest = 0;            ///< Of the levels within it.
        float highest = 0;
    };
    using Vertices = std::array<std::uint32_t, 3>;

    /// The corners of a child, from those of its parent and the middle of the split edge.
    template <class T>
    static std::array<T, 3> child_corners(std::array<T, 3> corners, const Node& parent, int child, const T& middle) {
        corners[(parent.longest + 1 - child) % 3] = middle;
        return corners;
    }

    std::array<Corner, 3> root_corners(std::uint32_t triangle) const {
        return {
            Corner{roots_[triangle][0], {1, 0, 0}}, {roots_[triangle][1], {0, 1, 0}}, {roots_[triangle][2], {0, 0, 1}}};
    }
    static Corner middle_corner(const Node& node, const std::array<Corner, 3>& corners) {
        return {node.middles[node.longest],
                0.5F * (corners[node.longest].weights + corners[(node.longest + 1) % 3].weights)};
    }

    /// A level is a time, negated if the front is reverse. The surface is there where its level is above the present
    /// one.
    float level_of(double time) const { return sign_ * static_cast<float>(std::clamp(time, start_, end_)); }
    float level_at(std::uint32_t triangle, Vec3 weights) const;
    void find_ranges(std::uint32_t node, const Vertices& corners);

    float spacing_;
    float sign_;
    double start_ = 0;
    double end_ = 0;
    double speed_ = 1;
    std::vector<Vertices> roots_;  ///< The corners of the mesh's own triangles, which are the first nodes.
    std::vector<Node> nodes_;
    std::vector<float> levels_;  ///< Of each vertex.
};

}  // namespace mote
