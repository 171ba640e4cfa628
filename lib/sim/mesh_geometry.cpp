// A path meets a triangle where it changes sides of the triangle's plane, within its edges. Edges are a hair wide, so
// a path through one meets both its triangles and never neither. For a moving triangle the side is the sign of a
// cubic in time, which is searched between its turning points.
#include "sim/mesh_geometry.h"

#include <mutex>

#include "mesh/winding.h"

namespace mote {
namespace {

constexpr double edge_width = 1e-7;

/// A triangle as a corner and two edges, and a point as seen from that corner.
struct Wedge {
    Vec3d first;
    Vec3d second;
    Vec3d point;

    Wedge(const Corners& before, const Corners& after, double time, Vec3d place) {
        const auto corner = [&](std::size_t index) {
            return mix(before[index].as<double>(), after[index].as<double>(), time);
        };
        first = corner(1) - corner(0);
        second = corner(2) - corner(0);
        point = place - corner(0);
    }

    Vec3d normal() const { return cross(first, second); }
    double height() const { return dot(normal(), point); }

    /// The weights of the two edges, and the distance above the plane.
    Vec3d coordinates() const {
        const Vec3d up = normal();
        return Vec3d{dot(cross(point, second), up), dot(cross(first, point), up), height() * length(up)} / dot(up, up);
    }
};

/// The shares of a segment, besides its ends, between which a moving triangle's height rises or falls steadily.
std::array<double, 2> turning_points(const Wedge& start, const Wedge& end) {
    const Vec3d first = end.first - start.first;
    const Vec3d second = end.second - start.second;
    const Vec3d point = end.point - start.point;
    const Vec3d mixed = cross(start.first, second) + cross(first, start.second);
    const double a = 3 * dot(cross(first, second), point);
    const double b = 2 * (dot(mixed, point) + dot(cross(first, second), start.point));
    const double c = dot(start.normal(), point) + dot(mixed, start.point);
    const double discriminant = b * b - 4 * a * c;
    if (discriminant <= 0) {
        return {1, 1};
    }
    const double q = -(b + std::copysign(std::sqrt(discriminant), b)) / 2;
    const auto within = [](double share) { return share > 0 && share < 1 ? share : 1; };
    const auto [low, high] = std::minmax({within(q / a), within(c / q)});
    return {low, high};
}

std::optional<Crossing> cross_triangle(const Corners& before, const Corners& after, const Segment& segment) {
    constexpr int halvings = 40;
    const auto at = [&](double share) {
        return Wedge(before, after, mix(segment.start, segment.end, share), mix(segment.from, segment.to, share));
    };
    const Wedge start = at(0);
    const Wedge end = at(1);
    const bool is_still = &before == &after;
    const std::array<double, 2> turns = is_still ? std::array{1.0, 1.0} : turning_points(start, end);
    bool is_above = start.height() >= 0;
    double low = 0;
    for (const double limit : {turns[0], turns[1], 1.0}) {
        if (limit > low && ((limit == 1 ? end : at(limit)).height() >= 0) != is_above) {
            double high = limit;
            for (int step = 0; step < halvings && !is_still; ++step) {
                const double middle = (low + high) / 2;
                ((at(middle).height() >= 0) == is_above ? low : high) = middle;
            }
            const double share = is_still ? start.height() / (start.height() - end.height()) : low;
            const Wedge met = at(share);
            if (const Vec3d place = met.coordinates();
                std::min({place.x, place.y, 1 - place.x - place.y}) >= -edge_width) {
                const auto moved = [&](std::size_t index) { return (after[index] - before[index]).as<double>(); };
                return Crossing{share, is_above ? met.normal() : -met.normal(),
                                (1 - place.x - place.y) * moved(0) + place.x * moved(1) + place.y * moved(2)};
            }
            is_above = !is_above;
        }
        low = limit;
    }
    return std::nullopt;
}

class MeshGeometry final : public Geometry {
public:
    explicit MeshGeometry(const Performance& performance)
        : performance_(performance), tree_(performance.pose(0).corners()) {}

    void advance(const Step& step) override {
        if (performance_.is_animated()) {
            before_ = before_.empty() ? performance_.pose(step.start()).corners() : tree_.triangles();
            tree_.refit(performance_.pose(step.end()).corners(), before_);
            winding_ = std::make_unique<LazyWinding>();
        }
    }

    Boxd bounds() const override {
        return tree_.nodes().empty()
                   ? Boxd{}
                   : Boxd{tree_.nodes()[0].bounds.low.as<double>(), tree_.nodes()[0].bounds.high.as<double>()};
    }

    std::optional<Crossing> first_crossing(const Segment& segment) const override {
        const Vec3d along = segment.to - segment.from;
        const Vec3d slack = Vec3d::all(1e-6 * (largest(abs(segment.from)) + largest(abs(along))));
        const Box reach{(min(segment.from, segment.to) - slack).as<float>(),
                        (max(segment.from, segment.to) + slack).as<float>()};
        const auto is_near = [&](std::uint32_t node) {
            const Box& box = tree_.nodes()[node].bounds;
            if (Box{max(box.low, reach.low), min(box.high, reach.high)}.empty()) {
                return false;
            }
            // A long, slanting segment has a large box, but must also pass close to the node's.
            const Vec3d half = box.size().as<double>() / 2 + slack;
            const Vec3d miss = abs(cross(along, box.center().as<double>() - segment.from));
            const Vec3d size = abs(along);
            return miss.x <= half.y * size.z + half.z * size.y && miss.y <= half.z * size.x + half.x * size.z &&
                   miss.z <= half.x * size.y + half.y * size.x;
        };
        std::optional<Crossing> first;
        tree_.walk(is_near, [&](std::uint32_t triangle) {
            const std::optional<Crossing> found =
                cross_triangle(before(triangle), tree_.triangles()[triangle], segment);
            if (found && (!first || std::pair(found->share, triangle) < std::pair(first->share, first->triangle))) {
                first = found;
                first->triangle = triangle;
            }
        });
        return first;
    }

    double distance(Vec3d point, double reach) const override {
        std::call_once(winding_->once, [&] { winding_->number.emplace(tree_); });
        const double unsigned_distance = tree_.nearest(point, reach).distance;
        return winding_->number->at(point) > 0.5 ? -unsigned_distance : unsigned_distance;
    }

    Anchor anchor(const Crossing& crossing, Vec3d point, double time) const override {
        return {
            .triangle = crossing.triangle,
            .place = Wedge(before(crossing.triangle), tree_.triangles()[crossing.triangle], time, point).coordinates()};
    }

    Vec3d follow(const Anchor& anchor) const override {
        const Corners& corners = tree_.triangles()[anchor.triangle];
        const Wedge wedge(corners, corners, 1, {});
        return anchor.place.x * wedge.first + anchor.place.y * wedge.second +
               anchor.place.z * normalized(wedge.normal()) - wedge.point;
    }

private:
    /// Only shapes and wakes need it.
    struct LazyWinding {
        std::once_flag once;
        std::optional<WindingNumber> number;
    };

    const Corners& before(std::uint32_t triangle) const {
        return (before_.empty() ? tree_.triangles() : before_)[triangle];
    }

    Performance performance_;
    TriangleTree tree_;
    std::vector<Corners> before_;  ///< Empty if it does not deform.
    std::unique_ptr<LazyWinding> winding_ = std::make_unique<LazyWinding>();
};

}  // namespace

std::unique_ptr<Geometry> make_mesh_geometry(const Performance& performance) {
    return std::make_unique<MeshGeometry>(performance);
}

}  // namespace mote
