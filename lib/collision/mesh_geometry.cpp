// Continuous collision detection of segments against a static or deforming triangle mesh.
//
// A path hits a triangle where it changes sides of the triangle's plane, within its edges. Edges are widened by an
// epsilon, so a path through one hits both its triangles and never neither. For a moving triangle the side is the sign
// of a cubic in time (the coplanarity test), whose roots are found by bisection between its turning points.
//
// Each path traverses a wide BVH, against all the boxes of a node at once. The remaining pairs of a path and a triangle
// are then tested a vector at a time. Signed distance takes its sign from the generalized winding number.
#include "collision/mesh_geometry.h"

#include <mutex>

#include "base/assert.h"
#include "collision/triangle_culling.h"
#include "collision/wide_bvh.h"
#include "mesh/winding.h"
#include "os/parallel.h"

#include "simd/doubles_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

constexpr double edge_width = 1e-7;

/// A triangle as a corner and two edges, and a point as seen from that corner.
struct Wedges {
    Doubles3 first;
    Doubles3 second;
    Doubles3 point;
};

HWY_INLINE Doubles height_of(const Wedges& wedges) {
    return dot(cross(wedges.first, wedges.second), wedges.point);
}

/// In each lane, a path and a triangle that it may meet.
struct Trials {
    std::array<Doubles3, 3> before;  ///< The corners at the start of the step.
    std::array<Doubles3, 3> after;
    Doubles3 from;
    Doubles3 to;
    Doubles start;
    Doubles end;
};

/// The triangle and the path's point at a fraction of the path.
template <bool deforms>
HWY_INLINE Wedges wedges_at(const Trials& trials, Doubles fraction) {
    const Doubles3 point = mix(trials.from, trials.to, fraction);
    if constexpr (deforms) {
        const Doubles time = mix(trials.start, trials.end, fraction);
        const Doubles3 corner = mix(trials.before[0], trials.after[0], time);
        return {mix(trials.before[1], trials.after[1], time) - corner,
                mix(trials.before[2], trials.after[2], time) - corner, point - corner};
    } else {
        return {trials.after[1] - trials.after[0], trials.after[2] - trials.after[0], point - trials.after[0]};
    }
}

HWY_INLINE Doubles within_or_one(DoubleMask exists, Doubles fraction) {
    return hn::IfThenElse(hn::And(exists, hn::And(doubles(0) < fraction, fraction < doubles(1))), fraction, doubles(1));
}

/// Splits a path into intervals over which its height above a moving triangle is monotonic. Returns the fractions at
/// which they end; the last is 1.
HWY_INLINE std::array<Doubles, 3> steady_stretches(const Wedges& start, const Wedges& end) {
    const Doubles3 first = end.first - start.first;
    const Doubles3 second = end.second - start.second;
    const Doubles3 point = end.point - start.point;
    const Doubles3 mixed = cross(start.first, second) + cross(first, start.second);
    const Doubles a = doubles(3) * dot(cross(first, second), point);
    const Doubles b = doubles(2) * (dot(mixed, point) + dot(cross(first, second), start.point));
    const Doubles c = dot(cross(start.first, start.second), point) + dot(mixed, start.point);
    const Doubles discriminant = b * b - doubles(4) * a * c;
    const Doubles q = doubles(-0.5) * (b + hn::CopySign(hn::Sqrt(greater(discriminant, doubles(0))), b));
    const Doubles one = within_or_one(doubles(0) < discriminant, q / a);
    const Doubles other = within_or_one(doubles(0) < discriminant, c / q);
    return {lesser(one, other), greater(one, other), doubles(1)};
}

/// Bisects for the last fraction in [`low`, `high`] at which a path is still on its side of a moving triangle's plane.
Doubles last_on_side(const Trials& trials, DoubleMask is_above, Doubles low, Doubles high) {
    constexpr int halvings = 40;
    for (int step = 0; step < halvings; ++step) {
        const Doubles middle = doubles(0.5) * (low + high);
        const DoubleMask has_crossed = hn::Xor(doubles(0) <= height_of(wedges_at<true>(trials, middle)), is_above);
        low = hn::IfThenElse(has_crossed, low, middle);
        high = hn::IfThenElse(has_crossed, middle, high);
    }
    return low;
}

/// Of the paths that cross their triangle's plane at `fraction`, adds to `hits` those that do so within its edges.
template <bool deforms>
HWY_INLINE void keep_hits(const Trials& trials, DoubleMask crosses, DoubleMask is_above, Doubles fraction,
                          Crossings& hits) {
    const Wedges met = wedges_at<deforms>(trials, fraction);
    const Doubles3 up = cross(met.first, met.second);
    const Doubles second = dot(cross(met.point, met.second), up) / dot(up, up);
    const Doubles third = dot(cross(met.first, met.point), up) / dot(up, up);
    const Doubles first = doubles(1) - second - third;
    const Doubles minimum = doubles(-edge_width);
    const DoubleMask hit = hn::And(hn::And(crosses, minimum <= first), hn::And(minimum <= second, minimum <= third));
    hits.found.bits |= lanes_of(hit).bits;
    store(hn::IfThenElse(hit, fraction, load(hits.fraction)), hits.fraction);
    store(select(hit, select(is_above, up, -up), load(hits.normal)), hits.normal);
    if constexpr (deforms) {
        const Doubles3 motion = first * rounded(trials.after[0] - trials.before[0]) +
                                second * rounded(trials.after[1] - trials.before[1]) +
                                third * rounded(trials.after[2] - trials.before[2]);
        store(select(hit, motion, load(hits.motion)), hits.motion);
    }
}

HWY_INLINE void cross_still(const Trials& trials, DoubleMask active, Crossings& hits) {
    const Doubles start = height_of(wedges_at<false>(trials, doubles(0)));
    const Doubles end = height_of(wedges_at<false>(trials, doubles(1)));
    const DoubleMask is_above = doubles(0) <= start;
    if (const DoubleMask crosses = hn::And(active, hn::Xor(is_above, doubles(0) <= end)); any(crosses)) {
        keep_hits<false>(trials, crosses, is_above, start / (start - end), hits);
    }
}

void cross_deforming(const Trials& trials, DoubleMask active, Crossings& hits) {
    const Wedges start = wedges_at<true>(trials, doubles(0));
    DoubleMask is_above = doubles(0) <= height_of(start);
    Doubles low = doubles(0);
    for (const Doubles limit : steady_stretches(start, wedges_at<true>(trials, doubles(1)))) {
        const DoubleMask is_open = hn::And(hn::AndNot(mask_of(hits.found), active), low < limit);
        const DoubleMask crosses =
            hn::And(is_open, hn::Xor(is_above, doubles(0) <= height_of(wedges_at<true>(trials, limit))));
        if (any(crosses)) {
            keep_hits<true>(trials, crosses, is_above, last_on_side(trials, is_above, low, limit), hits);
        }
        is_above = hn::Xor(is_above, crosses);
        low = limit;
    }
}

/// Whether there is surface at a point of a triangle. Null for a mesh that is whole.
using IsPresent = const FunctionRef<bool(std::uint32_t triangle, Vec3d point)>*;

/// Gathers pairs of a path and a triangle, and tests them whenever there are enough to fill a vector.
class TrialQueue {
public:
    /// `before` is empty if the mesh does not deform.
    TrialQueue(std::span<const Corners> before, std::span<const Corners> after, const Segments& segments,
               IsPresent is_present, Crossings& first)
        : before_(before), after_(after), segments_(segments), is_present_(is_present), first_(first) {}

    void add(std::size_t path, std::uint32_t triangle) {
        paths_[count_] = static_cast<std::int64_t>(path);
        triangles_[count_] = static_cast<std::int32_t>(triangle);
        if (++count_ == double_lanes) {
            test();
        }
    }

    /// Keeps each path's earliest crossing. Ties go to the lower triangle.
    void test() {
        if (count_ == 0) {
            return;
        }
        const DoubleMask active = hn::FirstN(DoubleTag(), std::exchange(count_, 0));
        const std::array<Doubles3, 3> after = corners_of(after_);
        const Trials trials{before_.empty() ? after : corners_of(before_),
                            after,
                            of_paths(segments_.from),
                            of_paths(segments_.to),
                            of_paths(segments_.start),
                            of_paths(segments_.end)};
        hits_.found = {};
        if (before_.empty()) {
            cross_still(trials, active, hits_);
        } else {
            cross_deforming(trials, active, hits_);
        }
        for (const std::size_t lane : hits_.found) {
            const std::size_t path = paths_[lane];
            if (is_present_ != nullptr &&
                !(*is_present_)(triangles_[lane],
                                mote::mix(segments_.from[path], segments_.to[path], hits_.fraction[lane]))) {
                continue;
            }
            const std::pair<double, double> rank(hits_.fraction[lane], triangles_[lane]);
            if (!first_.found.has(path) || rank < std::pair(first_.fraction[path], first_.triangle[path])) {
                first_.found.add(path);
                std::tie(first_.fraction[path], first_.triangle[path]) = rank;
                first_.normal.set(path, hits_.normal[lane]);
                first_.motion.set(path, hits_.motion[lane]);
            }
        }
    }

private:
    HWY_INLINE Doubles of_paths(const Packet& values) const {
        return hn::GatherIndex(DoubleTag(), values.data(), hn::LoadU(hn::RebindToSigned<DoubleTag>(), paths_.data()));
    }

    HWY_INLINE Doubles3 of_paths(const Packet3& values) const {
        return {of_paths(values.x), of_paths(values.y), of_paths(values.z)};
    }

    HWY_INLINE std::array<Doubles3, 3> corners_of(std::span<const Corners> mesh) const {
        std::array<Packet3, 3> corners;
        for (std::size_t lane = 0; lane < double_lanes; ++lane) {
            for (std::size_t corner = 0; corner < 3; ++corner) {
                corners[corner].set(lane, mesh[triangles_[lane]][corner].as<double>());
            }
        }
        return {load(corners[0]), load(corners[1]), load(corners[2])};
    }

    Crossings hits_;
    /// Beyond `count_` these are stale, but valid.
    std::array<std::int64_t, packet_lanes> paths_{};
    std::array<std::int32_t, packet_lanes> triangles_{};
    std::size_t count_ = 0;
    std::span<const Corners> before_;
    std::span<const Corners> after_;
    const Segments& segments_;
    IsPresent is_present_;
    Crossings& first_;
};

/// Separating-axis test of a segment against a node's child boxes, each widened by `margin`. Returns the children that
/// may overlap. The segment runs from `middle - half` to `middle + half`.
HWY_INLINE LaneSet children_near(const WideBvh::Node& node, const Floats3& middle, const Floats3& half, Floats margin) {
    const Floats3 size{hn::Abs(half.x), hn::Abs(half.y), hn::Abs(half.z)};
    unsigned apart = 0;
    for (std::size_t slot = 0; slot < node.count; slot += lanes) {
        const Floats3 offset =
            Floats3{load(&node.center[0][slot]), load(&node.center[1][slot]), load(&node.center[2][slot])} - middle;
        const Floats3 box{load(&node.half[0][slot]) + margin, load(&node.half[1][slot]) + margin,
                          load(&node.half[2][slot]) + margin};
        // Each test is for being apart, so that a sum which overflows keeps the child.
        Mask is_apart = hn::Or(hn::Or(box.x + size.x < hn::Abs(offset.x), box.y + size.y < hn::Abs(offset.y)),
                               box.z + size.z < hn::Abs(offset.z));
        if (!hn::AllTrue(FloatTag(), is_apart)) {
            // A long, slanting path has a large box, but must also pass close to the child's.
            const Floats3 miss = cross(half, offset);
            is_apart = hn::Or(hn::Or(is_apart, box.y * size.z + box.z * size.y < hn::Abs(miss.x)),
                              hn::Or(box.z * size.x + box.x * size.z < hn::Abs(miss.y),
                                     box.x * size.y + box.y * size.x < hn::Abs(miss.z)));
        }
        apart |= lane_bits(is_apart) << slot;
    }
    return {~apart & ((1U << node.count) - 1)};
}

void cross_mesh(const WideBvh& tree, std::span<const Corners> before, std::span<const Corners> after,
                const Segments& segments, IsPresent is_present, Crossings& first) {
    first.found = {};
    if (tree.nodes().empty()) {
        return;
    }
    MOTE_ASSERT(before.empty() || before.size() == after.size());
    TrialQueue queue(before, after, segments, is_present, first);
    std::array<std::uint32_t, WideBvh::deepest * WideBvh::width> pending;
    for (const std::size_t path : segments.active) {
        const Vec3 middle = (0.5 * (segments.from[path] + segments.to[path])).as<float>();
        const Vec3 half = (0.5 * (segments.to[path] - segments.from[path])).as<float>();
        const float margin = WideBvh::relative_margin * (largest(abs(middle)) + largest(abs(half)));
        pending[0] = 0;
        for (std::size_t count = 1; count > 0;) {
            const WideBvh::Node& node = tree.nodes()[pending[--count]];
            for (const std::size_t slot : children_near(node, all(middle), all(half), all(margin))) {
                if (node.is_leaf) {
                    queue.add(path, node.children[slot]);
                } else {
                    MOTE_ASSERT(count < pending.size());
                    pending[count++] = node.children[slot];
                }
            }
        }
    }
    queue.test();
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(cross_mesh);

namespace {

/// The map from a triangle's space, whose axes are two of its edges and its unit normal, at a fraction of the step.
Affine frame_on_triangle(const Corners& before, const Corners& after, double time) {
    const auto corner = [&](std::size_t index) {
        return mix(before[index].as<double>(), after[index].as<double>(), time);
    };
    const Vec3d first = corner(1) - corner(0);
    const Vec3d second = corner(2) - corner(0);
    return {first, second, normalized(cross(first, second)), corner(0)};
}

/// The weights of a triangle's corners at a point in its plane. A degenerate triangle gives all to its first corner.
Vec3d barycentric(const Corners& corners, Vec3d point) {
    const Vec3d first = corners[1].as<double>() - corners[0].as<double>();
    const Vec3d second = corners[2].as<double>() - corners[0].as<double>();
    const Vec3d offset = point - corners[0].as<double>();
    const Vec3d normal = cross(first, second);
    const double area = dot(normal, normal);
    const double u = area > 0 ? std::clamp(dot(cross(offset, second), normal) / area, 0.0, 1.0) : 0;
    const double v = area > 0 ? std::clamp(dot(cross(first, offset), normal) / area, 0.0, 1.0) : 0;
    return {1 - u - v, u, v};
}

float farthest_move(std::span<const Corners> before, std::span<const Corners> after) {
    float squared = 0;
    for (std::size_t triangle = 0; triangle < before.size(); ++triangle) {
        for (std::size_t corner = 0; corner < 3; ++corner) {
            const Vec3 move = after[triangle][corner] - before[triangle][corner];
            squared = std::max(squared, dot(move, move));
        }
    }
    return std::sqrt(squared);
}

class MeshGeometry final : public Geometry {
public:
    MeshGeometry(const Playback& playback, std::shared_ptr<const Erosion> erosion)
        : playback_(playback),
          erosion_(std::move(erosion)),
          tree_((playback.deform ? playback.model->pose(nullptr, 0) : playback.pose(0)).corners()),
          wide_tree_(tree_) {}

    void advance(const Step& step) override {
        step_ = step;
        if (playback_.is_animated()) {
            const Mesh after = playback_.pose(step.end());
            if (playback_.key_pose) {
                follow_sequence(step, after);
            } else {
                before_ = before_.empty() ? playback_.pose(step.start()).corners() : tree_.triangles();
            }
            tree_.refit(after.corners(), before_);
            wide_tree_.refit(tree_, before_);
            deformation_ = farthest_move(before_, tree_.triangles());
            winding_ = std::make_unique<LazyWinding>();
            next_ = std::make_unique<LazyPose>();
        }
    }

    Boxd bounds() const override {
        return tree_.nodes().empty()
                   ? Boxd{}
                   : Boxd{tree_.nodes()[0].bounds.low.as<double>(), tree_.nodes()[0].bounds.high.as<double>()};
    }

    void find_crossings(const Segments& segments, Crossings& first) const override {
        const auto test = [this](std::uint32_t triangle, Vec3d point) { return is_present(triangle, point); };
        const FunctionRef<bool(std::uint32_t, Vec3d)> filter = test;
        HWY_DYNAMIC_DISPATCH(cross_mesh)(wide_tree_, before_, tree_.triangles(), segments, erosion_ ? &filter : nullptr,
                                         first);
    }

    double distance(Vec3d point, double reach) const override {
        std::call_once(winding_->once, [&] { winding_->number.emplace(tree_); });
        const double unsigned_distance = tree_.nearest(point, reach).distance;
        const bool is_inside = winding_->number->at(point) > 0.5;
        // What lies over or under surface that has gone counts as open air.
        if (erosion_ && (is_inside || unsigned_distance < reach)) {
            if (const Bvh::Nearest nearest = tree_.nearest(point, largest_value);
                !is_present(nearest.triangle, nearest.point)) {
                return std::max(unsigned_distance, reach);
            }
        }
        return is_inside ? -unsigned_distance : unsigned_distance;
    }

    void find_near_points(Vec3d point, double reach, double time, std::vector<NearPoint>& found) const override {
        constexpr int few = 6;
        const CullingBall ball(point, reach);
        const auto corners_of = [&, fraction = static_cast<float>(time)](std::uint32_t triangle) {
            const Corners& start = before(triangle);
            const Corners& end = tree_.triangles()[triangle];
            return Corners{mix(start[0], end[0], fraction), mix(start[1], end[1], fraction),
                           mix(start[2], end[2], fraction)};
        };
        // Where the mesh is fine, most of what is in reach lies behind the plane of the nearest point.
        CullingPlane screen;
        int tested = 0;
        const auto test = [&](std::uint32_t triangle) {
            const Corners now = corners_of(triangle);
            if (screen.hides(triangle, now) || !ball.may_meet(now)) {
                return;
            }
            if (++tested == few && !erosion_) {
                if (const Bvh::Nearest nearest = tree_.nearest(point, reach); nearest.distance < reach) {
                    screen =
                        CullingPlane(nearest.triangle, nearest_on_triangle(corners_of(nearest.triangle), point), point);
                }
            }
            const Corners& start = before(triangle);
            const Corners& end = tree_.triangles()[triangle];
            const Vec3d foot = nearest_on_triangle(now, point);
            if (dot(point - foot, point - foot) <= reach * reach && (!erosion_ || is_present(triangle, foot))) {
                const Vec3 weights = before_.empty() ? Vec3{} : barycentric(now, foot).as<float>();
                const Vec3 motion =
                    weights.x * (end[0] - start[0]) + weights.y * (end[1] - start[1]) + weights.z * (end[2] - start[2]);
                found.push_back({foot,
                                 foot != point ? point - foot : cross(now[1] - now[0], now[2] - now[0]).as<double>(),
                                 motion.as<double>(), triangle});
            }
        };
        tree_.walk(
            [&](std::uint32_t node) {
                const Box& bounds = tree_.nodes()[node].bounds;
                return ball.meets(bounds) && !screen.hides(bounds);
            },
            test);
    }

    bool is_near(Vec3d point, double reach) const override {
        const CullingBall ball(point, reach);
        bool is_found = false;
        tree_.walk([&](std::uint32_t node) { return !is_found && ball.meets(tree_.nodes()[node].bounds); },
                   [&](std::uint32_t triangle) { is_found = is_found || ball.may_meet(tree_.triangles()[triangle]); });
        return is_found;
    }

    double deformation() const override { return deformation_; }

    Vec3d surface_velocity(Vec3d point, double reach) const override {
        if (before_.empty() || tree_.triangles().empty()) {
            return {};
        }
        std::call_once(next_->once, [&] {
            run_isolated([&] {
                const Mesh next = playback_.pose(step_.next().end());
                next_->corners =
                    key_pose_ && !have_same_triangles(*key_pose_, next) ? tree_.triangles() : next.corners();
            });
        });
        Bvh::Nearest nearest = tree_.nearest(point, reach);
        // Deep inside, the surface is farther away.
        while (nearest.distance >= reach && reach < largest_value) {
            reach = std::max(4 * reach, 1e-6);
            nearest = tree_.nearest(point, reach);
        }
        const Corners& now = tree_.triangles()[nearest.triangle];
        const Vec3d weights = barycentric(now, nearest.point);
        const auto point_of = [&](const Corners& corners) {
            return weights.x * corners[0].as<double>() + weights.y * corners[1].as<double>() +
                   weights.z * corners[2].as<double>();
        };
        // A clip may jump where it loops, so take the smaller motion of this step and the next.
        const Vec3d behind = point_of(now) - point_of(before_[nearest.triangle]);
        const Vec3d ahead = point_of(next_->corners[nearest.triangle]) - point_of(now);
        return step_.rate * (dot(behind, behind) <= dot(ahead, ahead) ? behind : ahead);
    }

    Anchor anchor(std::uint32_t triangle, Vec3d point, double time) const override {
        const Affine frame = frame_on_triangle(before(triangle), tree_.triangles()[triangle], time);
        return {.triangle = triangle, .position = frame.inverse().vector(point - frame.origin)};
    }

    bool holds(const Anchor& anchor) const override { return !erosion_ || is_present(anchor.triangle, follow(anchor)); }

    Vec3d follow(const Anchor& anchor) const override {
        if (has_other_triangles_) {
            throw InputError("particles cannot stick to a sequence of meshes whose triangles change");
        }
        const Corners& corners = tree_.triangles()[anchor.triangle];
        return frame_on_triangle(corners, corners, 1).point(anchor.position);
    }

private:
    /// Only shapes and wakes need it.
    struct LazyWinding {
        std::once_flag once;
        std::optional<WindingNumber> number;
    };

    /// The pose one step on, which only wakes and fluids need.
    struct LazyPose {
        std::once_flag once;
        std::vector<Corners> corners;
    };

    /// Builds the trees anew for each file, so that they follow from the time alone. Where the triangles change within
    /// the step, the new ones stand still through it.
    void follow_sequence(const Step& step, const Mesh& after) {
        if (std::shared_ptr<const Mesh> key_pose = playback_.key_pose(step.end()); key_pose != key_pose_) {
            key_pose_ = std::move(key_pose);
            tree_ = Bvh(key_pose_->corners());
            wide_tree_ = WideBvh(tree_);
            has_other_triangles_ = !have_same_triangles(after, playback_.model->pose(nullptr, 0));
        }
        const Mesh start = playback_.pose(step.start());
        before_ = (have_same_triangles(start, after) ? start : after).corners();
    }

    bool is_present(std::uint32_t triangle, Vec3d point) const {
        return erosion_->is_present(triangle, barycentric(tree_.triangles()[triangle], point).as<float>(), step_.end());
    }

    const Corners& before(std::uint32_t triangle) const {
        return (before_.empty() ? tree_.triangles() : before_)[triangle];
    }

    Playback playback_;
    std::shared_ptr<const Erosion> erosion_;
    Bvh tree_;
    WideBvh wide_tree_;
    std::vector<Corners> before_;  ///< Empty if it does not deform.
    float deformation_ = 0;
    std::unique_ptr<LazyWinding> winding_ = std::make_unique<LazyWinding>();
    std::unique_ptr<LazyPose> next_;
    Step step_;
    std::shared_ptr<const Mesh> key_pose_;  ///< Of a sequence: the file that the trees were built for.
    bool has_other_triangles_ = false;
};

}  // namespace

std::unique_ptr<Geometry> make_mesh_geometry(const Playback& playback, std::shared_ptr<const Erosion> erosion) {
    return std::make_unique<MeshGeometry>(playback, std::move(erosion));
}

}  // namespace mote
#endif
