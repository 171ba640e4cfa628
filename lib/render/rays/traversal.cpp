// One ray against a wide BVH: the slab test on a node's eight boxes at once, and the test of Möller and Trumbore (1997)
// on a leaf's eight triangles. Narrower vectors take several turns, and give the same bits.
#include <bit>

#include "render/rays/ray_scene.h"

#include "math/min_max_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

using NodeTag = hn::CappedTag<float, BoxTree::width>;
using NodeFloats = hn::Vec<NodeTag>;
constexpr std::size_t node_lanes = hn::MaxLanes(NodeTag());

HWY_INLINE unsigned bits_of(hn::Mask<NodeTag> mask) {
    std::uint8_t bytes[8] = {};
    hn::StoreMaskBits(NodeTag(), mask, bytes);
    return bytes[0];
}

class SlabTest {
public:
    HWY_INLINE explicit SlabTest(const Ray& ray) : origin_(ray.origin), inverse_(ray.inverse()) {
        for (int axis = 0; axis < 3; ++axis) {
            near_side_[axis] = inverse_[axis] < 0 ? axis + 3 : axis;
            far_side_[axis] = inverse_[axis] < 0 ? axis : axis + 3;
        }
    }

    /// A bit for each child that the ray enters before `reach`, and the distances at which it does. No NaN can arise,
    /// and the sign of a zero decides nothing, so Min and Max are safe here.
    HWY_INLINE unsigned entered(const BoxTree::Node& node, float reach, BoxTree::Lanes& distances) const {
        const NodeTag d;
        unsigned bits = 0;
        for (std::size_t lane = 0; lane < BoxTree::width; lane += node_lanes) {
            const auto to = [&](int side, float origin, float inverse) HWY_ATTR __attribute__((always_inline)) {
                return (hn::LoadU(d, &node.sides[side][lane]) - hn::Set(d, origin)) * hn::Set(d, inverse);
            };
            const NodeFloats enters =
                hn::Max(hn::Max(to(near_side_[0], origin_.x, inverse_.x), to(near_side_[1], origin_.y, inverse_.y)),
                        hn::Max(to(near_side_[2], origin_.z, inverse_.z), hn::Zero(d)));
            const NodeFloats leaves =
                hn::Min(hn::Min(to(far_side_[0], origin_.x, inverse_.x), to(far_side_[1], origin_.y, inverse_.y)),
                        hn::Min(to(far_side_[2], origin_.z, inverse_.z), hn::Set(d, reach)));
            hn::StoreU(enters, d, &distances[lane]);
            bits |= bits_of(enters <= leaves * hn::Set(d, 1.000002F)) << lane;
        }
        return bits;
    }

private:
    Vec3 origin_;
    Vec3 inverse_;
    std::array<int, 3> near_side_;
    std::array<int, 3> far_side_;
};

/// Calls `visit(leaf)` for the leaves along the ray, until one returns true. `visit` may shorten `reach`.
template <bool NearestFirst, class Visit>
HWY_INLINE bool walk(const BoxTree& tree, const Ray& ray, const float& reach, const Visit& visit) {
    struct Pending {
        std::int32_t child;
        float distance;
    };
    const SlabTest slabs(ray);
    std::array<Pending, BoxTree::width * BoxTree::deepest> stack;
    stack[0] = {0, 0};
    for (std::size_t count = 1; count > 0;) {
        const Pending next = stack[--count];
        if (NearestFirst && next.distance > reach) {
            continue;
        }
        if (next.child < 0) {
            if (visit(~next.child)) {
                return true;
            }
            continue;
        }
        const BoxTree::Node& node = tree.nodes[next.child];
        BoxTree::Lanes distances;
        const std::size_t first = count;
        for (unsigned bits = slabs.entered(node, reach, distances); bits != 0; bits &= bits - 1) {
            const int lane = std::countr_zero(bits);
            std::size_t slot = count++;
            for (; NearestFirst && slot > first && stack[slot - 1].distance < distances[lane]; --slot) {
                stack[slot] = stack[slot - 1];
            }
            stack[slot] = {node.children[lane], distances[lane]};
        }
    }
    return false;
}

struct PacketHits {
    unsigned bits = 0;
    BoxTree::Lanes distances;
    BoxTree::Lanes seconds;
    BoxTree::Lanes thirds;

    HWY_INLINE PacketHits(const MeshTree::Packet& packet, const Ray& ray, float reach) {
        // Triangles overlap by this much, so that no ray slips between two.
        constexpr float overlap = 2e-5F;
        const NodeTag d;
        for (std::size_t lane = 0; lane < BoxTree::width; lane += node_lanes) {
            const auto row = [&](int index) HWY_ATTR
                __attribute__((always_inline)) { return hn::LoadU(d, &packet.coordinates[index][lane]); };
            const NodeFloats dx = hn::Set(d, ray.direction.x);
            const NodeFloats dy = hn::Set(d, ray.direction.y);
            const NodeFloats dz = hn::Set(d, ray.direction.z);
            const NodeFloats px = dy * row(8) - dz * row(7);
            const NodeFloats py = dz * row(6) - dx * row(8);
            const NodeFloats pz = dx * row(7) - dy * row(6);
            const NodeFloats scale = hn::Set(d, 1) / (row(3) * px + row(4) * py + row(5) * pz);
            const NodeFloats sx = hn::Set(d, ray.origin.x) - row(0);
            const NodeFloats sy = hn::Set(d, ray.origin.y) - row(1);
            const NodeFloats sz = hn::Set(d, ray.origin.z) - row(2);
            const NodeFloats qx = sy * row(5) - sz * row(4);
            const NodeFloats qy = sz * row(3) - sx * row(5);
            const NodeFloats qz = sx * row(4) - sy * row(3);
            const NodeFloats second = (sx * px + sy * py + sz * pz) * scale;
            const NodeFloats third = (dx * qx + dy * qy + dz * qz) * scale;
            const NodeFloats distance = (row(6) * qx + row(7) * qy + row(8) * qz) * scale;
            const auto is_inside = hn::And(hn::And(hn::Set(d, -overlap) <= second, hn::Set(d, -overlap) <= third),
                                           second + third <= hn::Set(d, 1 + overlap));
            bits |= bits_of(hn::And(is_inside, hn::And(hn::Zero(d) < distance, distance < hn::Set(d, reach)))) << lane;
            hn::StoreU(distance, d, &distances[lane]);
            hn::StoreU(second, d, &seconds[lane]);
            hn::StoreU(third, d, &thirds[lane]);
        }
    }
};

RayScene::Found nearest_in_tree(const BoxTree& tree, const RayScene::Placement* placements, const Ray& ray,
                                unsigned mask) {
    RayScene::Found found{.distance = ray.reach};
    walk<true>(tree, ray, found.distance, [&](int leaf) HWY_ATTR {
        const RayScene::Placement& placement = placements[tree.items[tree.leaves[leaf].first]];
        if ((placement.masks & mask) == 0) {
            return false;
        }
        const Ray local = placement.to_model(ray);
        return walk<true>(placement.mesh->tree, local, found.distance, [&](int index) HWY_ATTR {
            const MeshTree::Packet& packet = placement.mesh->packets[index];
            const PacketHits hits(packet, local, found.distance);
            for (unsigned bits = hits.bits; bits != 0; bits &= bits - 1) {
                if (const int lane = std::countr_zero(bits); hits.distances[lane] < found.distance) {
                    found = {&placement, packet.triangles[lane], hits.distances[lane],
                             Vec2{hits.seconds[lane], hits.thirds[lane]}};
                }
            }
            return false;
        });
    });
    return found;
}

Occlusion occlusion_in_tree(const BoxTree& tree, const RayScene::Placement* placements, const Ray& ray, unsigned mask) {
    unsigned met = 0;
    const bool is_blocked = walk<false>(tree, ray, ray.reach, [&](int leaf) HWY_ATTR {
        const RayScene::Placement& placement = placements[tree.items[tree.leaves[leaf].first]];
        if ((placement.masks & mask) == 0) {
            return false;
        }
        const Ray local = placement.to_model(ray);
        return walk<false>(placement.mesh->tree, local, ray.reach, [&](int index) HWY_ATTR {
            const MeshTree::Packet& packet = placement.mesh->packets[index];
            const unsigned bits = PacketHits(packet, local, ray.reach).bits;
            met |= bits;
            return placement.is_opaque && (bits & packet.opaque) != 0;
        });
    });
    return is_blocked ? Occlusion::full : met != 0 ? Occlusion::partial : Occlusion::none;
}

void visit_along(const BoxTree& tree, const Ray& ray, FunctionRef<void(std::uint32_t)> visit) {
    walk<false>(tree, ray, ray.reach, [&](int leaf) HWY_ATTR {
        std::for_each_n(&tree.items[tree.leaves[leaf].first], tree.leaves[leaf].count, visit);
        return false;
    });
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(nearest_in_tree);
HWY_EXPORT(occlusion_in_tree);
HWY_EXPORT(visit_along);

namespace {

/// False also for a ray that is not finite, whose slab tests would differ between CPUs.
bool may_enter(const BoxTree& tree, const Ray& ray) {
    return !tree.nodes.empty() && dot(ray.origin, ray.origin) + dot(ray.direction, ray.direction) < 1e30F;
}

}  // namespace

RayScene::Found find_nearest(const BoxTree& tree, const RayScene::Placement* placements, const Ray& ray, RayMask mask) {
    return may_enter(tree, ray)
               ? HWY_DYNAMIC_DISPATCH(nearest_in_tree)(tree, placements, ray, static_cast<unsigned>(mask))
               : RayScene::Found{};
}

Occlusion find_occlusion(const BoxTree& tree, const RayScene::Placement* placements, const Ray& ray, RayMask mask) {
    return may_enter(tree, ray)
               ? HWY_DYNAMIC_DISPATCH(occlusion_in_tree)(tree, placements, ray, static_cast<unsigned>(mask))
               : Occlusion::none;
}

void for_each_along(const BoxTree& tree, const Ray& ray, FunctionRef<void(std::uint32_t)> visit) {
    if (may_enter(tree, ray)) {
        HWY_DYNAMIC_DISPATCH(visit_along)(tree, ray, visit);
    }
}

}  // namespace mote
#endif
