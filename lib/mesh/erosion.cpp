#include "mesh/erosion.h"

#include <unordered_map>

#include "os/parallel.h"

namespace mote {

void ErodedEdge::declare(Parameters& parameters) {
    parameters.add("glow", glow, about_color("Light that the surface gives off at the front. Values may exceed 1."));
    parameters.add("glow_width", glow_width,
                   {"How far from the front the glow reaches, as a fraction of the model's bounds.", "", above(0, 1)});
    parameters.add("char", charring,
                   {"How far the surface blackens toward the front. At 1 it turns black.", "", between(0, 1)});
    parameters.add(
        "char_width", char_width,
        {"How far from the front the blackening reaches, as a fraction of the model's bounds.", "", above(0, 1)});
}

class Erosion::Builder {
public:
    explicit Builder(Erosion& erosion) : erosion_(erosion) {}

    /// Returns false if the tree would have more than `most` nodes.
    bool build(const std::vector<std::array<Vec3, 3>>& triangles, std::size_t most) {
        // Triangles that meet must share their vertices, whatever their normals and texture coordinates.
        std::map<Vec3, std::uint32_t> known;
        erosion_.roots_.clear();
        for (const std::array<Vec3, 3>& corners : triangles) {
            Vertices& root = erosion_.roots_.emplace_back();
            for (int corner = 0; corner < 3; ++corner) {
                const auto [found, is_new] = known.try_emplace(corners[corner], points.size());
                if (is_new) {
                    points.push_back(corners[corner]);
                }
                root[corner] = found->second;
            }
        }
        erosion_.nodes_.assign(triangles.size(), {});
        for (std::uint32_t root = 0; root < triangles.size() && erosion_.nodes_.size() <= most; ++root) {
            split(root, erosion_.roots_[root]);
        }
        return erosion_.nodes_.size() <= most;
    }

    std::vector<Vec3> points;

private:
    std::uint32_t middle_of(std::uint64_t a, std::uint64_t b) {
        const auto [found, is_new] = middles_.try_emplace(std::min(a, b) << 32U | std::max(a, b), points.size());
        if (is_new) {
            points.push_back(0.5F * (points[a] + points[b]));
        }
        return found->second;
    }

    void split(std::uint32_t index, const Vertices& corners) {
        Node node;
        float longest = 0;
        for (std::uint32_t edge = 0; edge < 3; ++edge) {
            const std::uint32_t next = corners[(edge + 1) % 3];
            if (const float size = length(points[next] - points[corners[edge]]); size > erosion_.spacing_) {
                node.middles[edge] = middle_of(corners[edge], next);
                node.longest = size > longest ? edge : node.longest;
                longest = std::max(longest, size);
            }
        }
        if (longest == 0) {
            return;
        }
        node.children = erosion_.nodes_.size();
        erosion_.nodes_[index] = node;
        erosion_.nodes_.resize(node.children + 2);
        for (const int child : {0, 1}) {
            split(node.children + child, child_corners(corners, node, child, node.middles[node.longest]));
        }
    }

    Erosion& erosion_;
    std::unordered_map<std::uint64_t, std::uint32_t> middles_;
};

Erosion::Erosion(const Mesh& rest, float spacing, bool reverse, FunctionRef<Sweep(const std::vector<Vec3>&)> sweep)
    : spacing_(spacing), sign_(reverse ? -1 : 1) {
    constexpr std::size_t most_added = 16'000'000;
    const std::vector<std::array<Vec3, 3>> triangles = rest.corners();
    // An edge must be longer than the rounding of its ends, or halving it would never end.
    const Box bounds = rest.bounds();
    spacing_ = std::max(spacing_, 1e-5F * largest(max(abs(bounds.low), abs(bounds.high))));
    std::vector<Vec3> points;
    for (;; spacing_ *= 2) {
        if (Builder builder(*this); builder.build(triangles, triangles.size() + most_added)) {
            points = std::move(builder.points);
            break;
        }
    }
    Sweep swept = sweep(points);
    start_ = swept.start;
    end_ = swept.end;
    speed_ = swept.speed;
    levels_ = std::move(swept.times);
    std::ranges::for_each(levels_, [&](float& level) { level *= sign_; });
    parallel_items(roots_.size(), [&](std::size_t root) { find_ranges(root, roots_[root]); });
}

void Erosion::find_ranges(std::uint32_t node, const Vertices& corners) {
    Node& own = nodes_[node];
    std::tie(own.lowest, own.highest) = std::minmax({levels_[corners[0]], levels_[corners[1]], levels_[corners[2]]});
    for (int child = 0; own.children != 0 && child < 2; ++child) {
        find_ranges(own.children + child, child_corners(corners, own, child, own.middles[own.longest]));
        own.lowest = std::min(own.lowest, nodes_[own.children + child].lowest);
        own.highest = std::max(own.highest, nodes_[own.children + child].highest);
    }
}

float Erosion::level_at(std::uint32_t triangle, Vec3 weights) const {
    Vertices corners = roots_[triangle];
    for (const Node* node = &nodes_[triangle]; node->children != 0;) {
        const auto first = static_cast<int>(node->longest);
        const int second = (first + 1) % 3;
        const int child = weights[first] >= weights[second] ? 0 : 1;
        weights[child == 0 ? first : second] -= weights[child == 0 ? second : first];
        weights[child == 0 ? second : first] *= 2;
        corners = child_corners(corners, *node, child, node->middles[first]);
        node = &nodes_[node->children + child];
    }
    const Vec3 levels{levels_[corners[0]], levels_[corners[1]], levels_[corners[2]]};
    return std::clamp(dot(weights, levels), smallest(levels), largest(levels));
}

void Erosion::for_each_leaf(std::uint32_t triangle, FunctionRef<void(const std::array<Corner, 3>&)> visit) const {
    std::vector waiting{std::pair(triangle, root_corners(triangle))};
    while (!waiting.empty()) {
        const auto [index, corners] = waiting.back();
        waiting.pop_back();
        const Node& node = nodes_[index];
        if (node.children == 0) {
            visit(corners);
        }
        for (int child = 0; node.children != 0 && child < 2; ++child) {
            waiting.emplace_back(node.children + child,
                                 child_corners(corners, node, child, middle_corner(node, corners)));
        }
    }
}

std::optional<double> Erosion::passing_time(std::uint32_t triangle, Vec3 weights) const {
    const float level = level_at(triangle, weights);
    return (level > level_of(start_)) != (level > level_of(end_)) ? std::optional<double>(sign_ * level) : std::nullopt;
}

}  // namespace mote
