// The winding number at a packet of points, which walk the tree together. Each lane adds the terms of
// `WindingNumber::at`, in its order and with its rounding.
#include <numbers>

#include "mesh/winding.h"

#include "base/assert.h"
#include "math/math_inl.h"
#include "simd/doubles_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

HWY_INLINE Doubles solid_angles(const Corners& triangle, const Doubles3& points) {
    const Doubles3 a = normalized(doubles(triangle[0].as<double>()) - points);
    const Doubles3 b = normalized(doubles(triangle[1].as<double>()) - points);
    const Doubles3 c = normalized(doubles(triangle[2].as<double>()) - points);
    const Doubles volume = dot(a, cross(b, c));
    const Doubles spread = doubles(1) + dot(a, b) + dot(b, c) + dot(c, a);
    const Doubles degrees =
        hn::PromoteTo(DoubleTag(), angle_degrees(HalfFloatTag(), to_floats(volume), to_floats(spread)));
    return hn::IfThenZeroElse(volume == doubles(0), degrees / doubles(360));
}

void sum_windings(const Bvh& tree, std::span<const WindingNumber::Patch> patches, std::span<const Vec3d> points,
                  std::span<double> windings) {
    struct Visit {
        std::uint32_t node;
        LaneSet lanes;  ///< Those that are near its parent.
    };
    std::vector<Visit> pending;
    for (std::size_t first = 0; first < points.size(); first += double_lanes) {
        const std::size_t count = std::min(double_lanes, points.size() - first);
        Packet3 packet{};
        for (std::size_t lane = 0; lane < count; ++lane) {
            packet.x[lane] = points[first + lane].x;
            packet.y[lane] = points[first + lane].y;
            packet.z[lane] = points[first + lane].z;
        }
        const Doubles3 at = load(packet);
        Doubles sum = doubles(0);
        for (pending.assign(patches.empty() ? 0 : 1, {0, lanes_of(hn::FirstN(DoubleTag(), count))});
             !pending.empty();) {
            const Visit visit = pending.back();
            pending.pop_back();
            const WindingNumber::Patch& patch = patches[visit.node];
            const Doubles3 toward = doubles(patch.center) - at;
            const Doubles squared = dot(toward, toward);
            const DoubleMask near = hn::And(mask_of(visit.lanes), squared <= doubles(patch.far_squared));
            if (const DoubleMask far = hn::AndNot(near, mask_of(visit.lanes)); any(far)) {
                const Doubles term =
                    dot(doubles(patch.area), toward) / (doubles(4 * std::numbers::pi) * squared * hn::Sqrt(squared));
                sum = hn::IfThenElse(far, sum + term, sum);
            }
            const Bvh::Node& node = tree.nodes()[visit.node];
            if (any(near) && node.second != 0) {
                pending.push_back({node.second, lanes_of(near)});
                pending.push_back({visit.node + 1, lanes_of(near)});
            } else if (any(near)) {
                for (const std::uint32_t triangle : tree.triangles_in(node)) {
                    sum = hn::IfThenElse(near, sum + solid_angles(tree.triangles()[triangle], at), sum);
                }
            }
        }
        store(sum, packet.x);
        std::copy_n(packet.x.begin(), count, &windings[first]);
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(sum_windings);

void WindingNumber::at(std::span<const Vec3d> points, std::span<double> windings) const {
    MOTE_ASSERT(points.size() == windings.size());
    HWY_DYNAMIC_DISPATCH(sum_windings)(tree_, patches_, points, windings);
}

}  // namespace mote
#endif
