#include "mesh/bvh.h"

#include <numeric>

#include "base/assert.h"
#include "math/math.h"

namespace mote {

Vec3d nearest_on_triangle(const Corners& triangle, Vec3d point) {
    const std::array<Vec3d, 3> corners{triangle[0].as<double>(), triangle[1].as<double>(), triangle[2].as<double>()};
    const Vec3d normal = cross(corners[1] - corners[0], corners[2] - corners[0]);
    Vec3d best;
    double minimum = std::numeric_limits<double>::infinity();
    for (std::size_t edge = 0; edge < 3; ++edge) {
        const Vec3d along = corners[(edge + 1) % 3] - corners[edge];
        const Vec3d offset = point - corners[edge];
        if (dot(cross(along, offset), normal) > 0) {
            continue;
        }
        const Vec3d foot =
            corners[edge] + (along == Vec3d{} ? 0 : saturate(dot(offset, along) / dot(along, along))) * along;
        if (const double squared = dot(point - foot, point - foot); squared < minimum) {
            minimum = squared;
            best = foot;
        }
    }
    // Inside all three edges, the nearest point is the projection onto the plane.
    return std::isfinite(minimum) ? best : point - dot(point - corners[0], normal) / dot(normal, normal) * normal;
}

Bvh::Bvh(std::vector<Corners> triangles) : triangles_(std::move(triangles)), order_(triangles_.size()) {
    std::iota(order_.begin(), order_.end(), 0);
    std::vector<Vec3> centres;
    centres.reserve(triangles_.size());
    for (const Corners& corners : triangles_) {
        centres.push_back((corners[0] + corners[1] + corners[2]) / 3);
    }
    if (!triangles_.empty()) {
        build(0, static_cast<std::uint32_t>(triangles_.size()), centres);
    }
}

void Bvh::build(std::uint32_t begin, std::uint32_t end, const std::vector<Vec3>& centres) {
    MOTE_ASSERT(begin < end && end <= order_.size());
    constexpr std::uint32_t leaf_size = 4;
    const std::size_t index = nodes_.size();
    nodes_.push_back({.begin = begin, .end = end});
    if (end - begin <= leaf_size) {
        std::sort(order_.begin() + begin, order_.begin() + end);
        for (const std::uint32_t triangle : triangles_in(nodes_[index])) {
            for (const Vec3 corner : triangles_[triangle]) {
                nodes_[index].bounds.include(corner);
            }
        }
        return;
    }
    Box spread;
    for (const std::uint32_t triangle : triangles_in(nodes_[index])) {
        spread.include(centres[triangle]);
    }
    const Vec3 size = spread.size();
    const int axis = size.x == largest(size) ? 0 : size.y == largest(size) ? 1 : 2;
    const std::uint32_t middle = begin + (end - begin) / 2;
    // With no two keys equal, the halves do not depend on the library's algorithm.
    std::ranges::nth_element(order_.begin() + begin, order_.begin() + middle, order_.begin() + end, {},
                             [&](std::uint32_t triangle) { return std::pair(centres[triangle][axis], triangle); });
    build(begin, middle, centres);
    nodes_[index].second = static_cast<std::uint32_t>(nodes_.size());
    build(middle, end, centres);
    nodes_[index].bounds = nodes_[index + 1].bounds;
    nodes_[index].bounds.include(nodes_[nodes_[index].second].bounds);
}

void Bvh::refit(std::vector<Corners> moved, const std::vector<Corners>& also) {
    MOTE_ASSERT(moved.size() == order_.size() && also.size() == order_.size());
    triangles_ = std::move(moved);
    for (std::size_t index = nodes_.size(); index-- > 0;) {
        Node& node = nodes_[index];
        node.bounds = {};
        if (node.second != 0) {
            node.bounds.include(nodes_[index + 1].bounds);
            node.bounds.include(nodes_[node.second].bounds);
            continue;
        }
        for (const std::uint32_t triangle : triangles_in(node)) {
            for (std::size_t corner = 0; corner < 3; ++corner) {
                node.bounds.include(triangles_[triangle][corner]);
                node.bounds.include(also[triangle][corner]);
            }
        }
    }
}

Bvh::Nearest Bvh::nearest(Vec3d point, double reach) const {
    Nearest best{.distance = reach};
    const auto is_near = [&](std::uint32_t node) {
        const Box& box = nodes_[node].bounds;
        const Vec3d gap = point - max(box.low.as<double>(), min(point, box.high.as<double>()));
        return dot(gap, gap) <= best.distance * best.distance;
    };
    walk(is_near, [&](std::uint32_t triangle) {
        const Vec3d foot = nearest_on_triangle(triangles_[triangle], point);
        if (const double distance = length(point - foot);
            std::pair(distance, triangle) < std::pair(best.distance, best.triangle)) {
            best = {triangle, foot, distance};
        }
    });
    return best;
}

}  // namespace mote
