#include "procedural/point_index.h"

#include <nanoflann.hpp>

namespace mote {
namespace {

/// nanoflann's data set adaptor. The library dictates its method names, and those of the result set `Nearest`.
struct Cloud {
    const std::vector<Vec3>& points;
    std::size_t known = 0;

    std::size_t kdtree_get_point_count() const { return known; }
    float kdtree_get_pt(std::size_t index, std::size_t axis) const { return points[index][static_cast<int>(axis)]; }
    template <class Bounds>
    bool kdtree_get_bbox(Bounds& /*bounds*/) const {
        return false;
    }
};

struct Nearest {
    using DistanceType = float;
    using IndexType = std::uint32_t;

    const std::vector<Vec3>& points;
    Vec3 position;
    FunctionRef<bool(std::uint32_t)> accepts;
    std::pair<float, std::uint32_t> best{std::numeric_limits<float>::infinity(), 0};

    bool full() const { return std::isfinite(best.first); }
    /// Later versions of the library call this, and one result is always in order.
    void sort() const {}
    /// Padded, so that the library's rounding hides no candidate.
    float worstDist() const { return 1.001F * best.first + std::numeric_limits<float>::min(); }
    bool addPoint(float /*distance*/, std::uint32_t index) {
        const std::pair rank(dot(points[index] - position, points[index] - position), index);
        best = rank < best && accepts(index) ? rank : best;
        return true;
    }
};

}  // namespace

struct PointIndex::Forest {
    Cloud cloud;
    nanoflann::KDTreeSingleIndexDynamicAdaptor<nanoflann::L2_Simple_Adaptor<float, Cloud>, Cloud, 3> trees;

    explicit Forest(const std::vector<Vec3>& points) : cloud{points}, trees(3, cloud, {16}) {}
};

PointIndex::PointIndex(const std::vector<Vec3>& points) : forest_(std::make_unique<Forest>(points)) {
    catch_up();
}

PointIndex::~PointIndex() = default;

void PointIndex::catch_up() {
    const std::size_t first = std::exchange(forest_->cloud.known, forest_->cloud.points.size());
    if (first < forest_->cloud.known) {
        forest_->trees.addPoints(first, forest_->cloud.known - 1);
    }
}

std::optional<std::uint32_t> PointIndex::nearest(Vec3 position, FunctionRef<bool(std::uint32_t)> accepts) const {
    Nearest search{forest_->cloud.points, position, accepts};
    const std::array coordinates{position.x, position.y, position.z};
    // Search the largest trees first, since they most likely hold the nearest point.
    const auto& trees = forest_->trees.getAllIndices();
    for (std::size_t left = trees.size(); left > 0; --left) {
        trees[left - 1].findNeighbors(search, coordinates.data(), {});
    }
    return search.full() ? std::optional(search.best.second) : std::nullopt;
}

}  // namespace mote
