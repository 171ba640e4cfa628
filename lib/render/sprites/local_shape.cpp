// The points are sorted into a k-d tree whose leaves hold 16. The points of a leaf search the tree together, one in
// each lane. A neighbour at distance r has the weight (1 - r² / h²)², where h is the distance to the 16th nearest
// point, itself included. So a point has no weight as it becomes, or stops being, a neighbour.
#include "render/sprites/local_shape.h"

#include "os/parallel.h"
#include "render/sprites/point_tree.h"

#include "simd/simd_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

class LeafSearch {
public:
    explicit LeafSearch(const PointTree& tree) : tree_(tree) {}

    /// For the vector of points that starts at `first` in the tree's order.
    HWY_INLINE void find(std::size_t first, SymmetricColumns& result) {
        const Floats3 points = load(tree_.points, first);
        const Floats reach = find_reach(first, points);
        const Floats inverse = all(1) / greater(reach, all(1e-30F));
        // Sums take the leaves in their own order, which does not depend on the other lanes.
        std::ranges::sort(visited_, {}, &PointTree::Node::begin);
        Floats total = all(1e-30F);
        Floats3 sum = all(Vec3{});
        Floats3 squares = sum;
        Floats3 products = sum;
        for (const PointTree::Node leaf : visited_) {
            if (!is_within(leaf, points, reach)) {
                continue;
            }
            for (std::size_t other = leaf.begin * PointTree::leaf_size; other < leaf.end * PointTree::leaf_size;
                 ++other) {
                const Floats3 offset = all(tree_.points[other]) - points;
                const Floats squared = dot(offset, offset);
                const Floats falloff = hn::IfThenElseZero(squared < reach, all(1) - squared * inverse);
                const Floats3 weighted = (falloff * falloff) * offset;
                total = total + falloff * falloff;
                sum = sum + weighted;
                squares = squares + along(weighted, offset);
                products = products + across(weighted, offset);
            }
        }
        const Floats3 mean = (all(1) / total) * sum;
        store((all(1) / total) * squares - along(mean, mean), result.diagonal, first % PointTree::leaf_size);
        store((all(1) / total) * products - across(mean, mean), result.off_diagonal, first % PointTree::leaf_size);
    }

private:
    static constexpr std::size_t neighbours = 16;

    static HWY_INLINE Floats3 along(const Floats3& a, const Floats3& b) { return {a.x * b.x, a.y * b.y, a.z * b.z}; }
    static HWY_INLINE Floats3 across(const Floats3& a, const Floats3& b) { return {a.y * b.z, a.z * b.x, a.x * b.y}; }

    HWY_INLINE bool is_within(PointTree::Node node, const Floats3& points, Floats squared_reach) const {
        const Box& box = tree_.bounds_of(node);
        const Floats3 outside = greater(greater(all(box.low) - points, points - all(box.high)), all(Vec3{}));
        return !hn::AllFalse(FloatTag(), dot(outside, outside) < squared_reach);
    }

    /// The squared distance to the last neighbour. Lists the leaves that may hold any.
    HWY_INLINE Floats find_reach(std::size_t first, const Floats3& points) {
        const std::size_t own = first / PointTree::leaf_size;
        std::array<Floats, neighbours> nearest;
        // The lanes that pad the last leaf must not search.
        nearest.fill(hn::IfThenElseZero(points.x < all(PointTree::nowhere), all(largest_squared)));
        std::array<PointTree::Node, 64> waiting{tree_.root()};
        visited_.clear();
        for (std::size_t count = 1; count > 0;) {
            const PointTree::Node node = waiting[--count];
            if (!is_within(node, points, nearest.back())) {
                continue;
            }
            if (!node.is_leaf()) {
                const bool starts_low = own < node.middle();
                waiting[count++] = node.child(starts_low);
                waiting[count++] = node.child(!starts_low);
                continue;
            }
            visited_.push_back(node);
            for (std::size_t other = node.begin * PointTree::leaf_size; other < node.end * PointTree::leaf_size;
                 ++other) {
                const Floats3 offset = all(tree_.points[other]) - points;
                const Floats squared = dot(offset, offset);
                // An insertion into a sorted list. No distance is a NaN or -0.
#pragma GCC unroll 16
                for (std::size_t rank = neighbours - 1; rank > 0; --rank) {
                    nearest[rank] = hn::Min(nearest[rank], hn::Max(nearest[rank - 1], squared));
                }
                nearest[0] = hn::Min(nearest[0], squared);
            }
        }
        return nearest.back();
    }

    /// Beyond any two points, and short of the padding.
    static constexpr float largest_squared = PointTree::nowhere * PointTree::nowhere;

    const PointTree& tree_;
    std::vector<PointTree::Node> visited_;
};

void find_covariances(const PointTree& tree, Chunk leaves, SymmetricColumns& result) {
    LeafSearch search(tree);
    SymmetricColumns own{Column3(PointTree::leaf_size), Column3(PointTree::leaf_size)};
    for (std::size_t first = leaves.begin * PointTree::leaf_size; first < leaves.end * PointTree::leaf_size;
         first += lanes) {
        search.find(first, own);
        for (std::size_t place = first; place < std::min(first + lanes, tree.indices.size()); ++place) {
            result.diagonal.set(tree.indices[place], own.diagonal[place % PointTree::leaf_size]);
            result.off_diagonal.set(tree.indices[place], own.off_diagonal[place % PointTree::leaf_size]);
        }
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(find_covariances);

SymmetricColumns local_covariances(const Column3& points) {
    const PointTree tree(points);
    SymmetricColumns result{Column3(points.size()), Column3(points.size())};
    parallel_chunks(tree.root().end, 64,
                    [&](Chunk leaves) { HWY_DYNAMIC_DISPATCH(find_covariances)(tree, leaves, result); });
    return result;
}

}  // namespace mote
#endif
