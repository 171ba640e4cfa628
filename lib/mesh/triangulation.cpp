// Ear clipping (Meisters 1975), in the plane across a face's mean normal. An ear is a convex corner whose triangle
// holds no other corner, not even on its sides.
//
// The order of triangles and of their corners decides where a mesh emitter puts each particle, so it must not change.
// Ears are tried from the first corner on, and among polygons a face's triangle does not start at the same vertex as
// the triangle before it, but for the second half of a quadrilateral.
#include "mesh/triangulation.h"

#include "base/assert.h"

namespace mote {
namespace {

/// Twice the vector area of a face (Newell's method).
Vec3d mean_normal_of(std::span<const Vec3d> corners) {
    Vec3d sum;
    for (std::size_t index = 2; index < corners.size(); ++index) {
        sum += cross(corners[index - 1] - corners[0], corners[index] - corners[0]);
    }
    return sum;
}

/// The corner from which a quadrilateral is split: the reflex one, or else the first.
std::size_t diagonal_start(std::span<const Vec3d> corners) {
    const auto toward = [&](std::size_t from, std::size_t steps) {
        return normalized(corners[(from + steps) % 4] - corners[from]);
    };
    // The angles between a corner's diagonal and its sides add up to over 180 degrees if their cosines sum below 0.
    constexpr double rounding = 1e-7;
    std::size_t start = 0;
    while (start < 4 && dot(toward(start, 1) + toward(start, 3), toward(start, 2)) > -rounding) {
        ++start;
    }
    const Vec3d normal = mean_normal_of(corners);
    const auto folds = [&](std::size_t from) {
        return std::min(dot(cross(toward(from, 1), toward(from, 2)), normal),
                        dot(cross(toward(from, 2), toward(from, 3)), normal)) < -rounding * length(normal);
    };
    return (folds(start % 4) && !folds((start + 1) % 4) ? start + 1 : start) % 4;
}

class EarClipper {
public:
    explicit EarClipper(std::span<const Vec3d> corners) : count_(static_cast<std::uint32_t>(corners.size())) {
        const Vec3d normal = normalized(mean_normal_of(corners));
        const Vec3d across = perpendicular(normal);
        const Vec3d up = cross(normal, across);
        for (std::uint32_t index = 0; index < count_; ++index) {
            const Vec3d offset = corners[index] - corners[0];
            ring_.push_back(
                {{dot(offset, across), dot(offset, up)}, (index + count_ - 1) % count_, (index + 1) % count_});
            tolerance_ = std::max(tolerance_, relative_tolerance * dot(offset, offset));
        }
        for (std::uint32_t index = 0; index < count_; ++index) {
            if (turn_at(index) <= tolerance_) {
                reflex_.push_back(index);
            }
        }
        std::ranges::stable_sort(reflex_, {}, [&](std::uint32_t index) { return ring_[index].at.x; });
    }

    /// The triangles, as numbers of corners.
    std::vector<Triangle> clip_all() {
        std::vector<Triangle> triangles;
        std::uint32_t tip = 0;
        for (; count_ > 3; --count_) {
            Corner& corner = ring_[tip = next_ear(tip)];
            triangles.push_back({corner.previous, tip, corner.next});
            corner.is_clipped = true;
            ring_[corner.previous].next = corner.next;
            ring_[corner.next].previous = corner.previous;
            tip = corner.next;
        }
        std::ranges::sort(triangles.emplace_back(Triangle{ring_[tip].previous, tip, ring_[tip].next}));
        return triangles;
    }

private:
    struct Corner {
        Vec2d at;
        std::uint32_t previous = 0;
        std::uint32_t next = 0;
        bool is_clipped = false;
    };

    /// An area this small, against the square of the face's size, is rounding error of the projection.
    static constexpr double relative_tolerance = 1e-14;

    /// Twice the signed area: positive if `c` is to the left of the line from `a` to `b`.
    static double turn(Vec2d a, Vec2d b, Vec2d c) { return (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x); }

    std::array<Vec2d, 3> around(std::uint32_t index) const {
        return {ring_[ring_[index].previous].at, ring_[index].at, ring_[ring_[index].next].at};
    }

    double turn_at(std::uint32_t index) const {
        const auto [a, b, c] = around(index);
        return turn(a, b, c);
    }

    /// Whether the corner repeats a neighbour, or is the end of a spike with no width.
    bool is_empty(std::uint32_t index) const {
        const auto [a, b, c] = around(index);
        return std::abs(turn(a, b, c)) <= tolerance_ && (a.x - b.x) * (c.x - b.x) + (a.y - b.y) * (c.y - b.y) >= 0;
    }

    bool blocks(std::uint32_t other, const std::array<Vec2d, 3>& ear) const {
        const auto [a, b, c] = ear;
        const auto [before, at, after] = around(other);
        const auto depth_in_tip = [&](Vec2d point) {
            return std::min(turn(ear[0], ear[1], point), turn(ear[1], ear[2], point));
        };
        if (at == b) {
            // The outline passes through the tip twice. Its other edges must stay out of the ear.
            const auto [shallower, deeper] = std::minmax({depth_in_tip(before), depth_in_tip(after)});
            return deeper > tolerance_ || shallower >= -tolerance_;
        }
        return at != a && at != c && std::min(depth_in_tip(at), turn(c, a, at)) >= -tolerance_;
    }

    /// Only a corner that is not convex can be the first to lie in an ear.
    bool is_ear(std::uint32_t tip) const {
        if (turn_at(tip) <= tolerance_) {
            return false;
        }
        const std::array<Vec2d, 3> ear = around(tip);
        const auto [left, right] = std::minmax({ear[0].x, ear[1].x, ear[2].x});
        const double slack = 1e-9 * (right - left);
        const auto x_of = [&](std::uint32_t index) { return ring_[index].at.x; };
        return std::none_of(std::ranges::lower_bound(reflex_, left - slack, {}, x_of),
                            std::ranges::upper_bound(reflex_, right + slack, {}, x_of), [&](std::uint32_t other) {
                                return other != tip && !ring_[other].is_clipped && blocks(other, ear);
                            });
    }

    /// An outline that has no ear crosses itself or has no area. It loses the corner that changes its area least.
    std::uint32_t next_ear(std::uint32_t tip) const {
        std::uint32_t flattest = tip;
        for (std::uint32_t tried = 0; tried < count_; ++tried, tip = ring_[tip].next) {
            if (is_empty(tip) || is_ear(tip)) {
                return tip;
            }
            flattest = std::abs(turn_at(tip)) < std::abs(turn_at(flattest)) ? tip : flattest;
        }
        return flattest;
    }

    std::uint32_t count_;
    std::vector<Corner> ring_;
    std::vector<std::uint32_t> reflex_;  ///< The corners that were not convex at the start, from left to right.
    double tolerance_ = 0;
};

}  // namespace

std::vector<Triangle> triangulate(std::span<const Vec3> positions, const Polygons& faces) {
    bool has_polygons = false;
    for (std::size_t face = 0; face < faces.size(); ++face) {
        has_polygons = has_polygons || faces[face].size() > 3;
    }
    std::vector<Triangle> triangles;
    const auto repeats_start = [&](std::uint32_t vertex) {
        return has_polygons && !triangles.empty() && triangles.back()[0] == vertex;
    };
    const auto add = [&](std::uint32_t a, std::uint32_t b, std::uint32_t c) {
        triangles.push_back(repeats_start(a) ? Triangle{c, a, b} : Triangle{a, b, c});
    };
    std::vector<Vec3d> corners;
    for (std::size_t number = 0; number < faces.size(); ++number) {
        const std::span<const std::uint32_t> face = faces[number];
        corners.clear();
        for (std::size_t corner = 0; corner < face.size() && face.size() > 3; ++corner) {
            MOTE_ASSERT(face[corner] < positions.size());
            // `Model::validate` refuses such a vertex, but the sort must not meet it first.
            corners.push_back(is_finite(positions[face[corner]]) ? positions[face[corner]].as<double>() : Vec3d{});
        }
        if (face.size() == 3) {
            add(face[0], face[1], face[2]);
        } else if (face.size() == 4) {
            const auto at = [&, start = diagonal_start(corners)](std::size_t step) { return face[(start + step) % 4]; };
            const Triangle second =
                repeats_start(at(0)) ? Triangle{at(2), at(3), at(0)} : Triangle{at(0), at(2), at(3)};
            add(at(0), at(1), at(2));
            triangles.push_back(second);
        } else if (face.size() > 4) {
            for (const Triangle& ear : EarClipper(corners).clip_all()) {
                add(face[ear[0]], face[ear[1]], face[ear[2]]);
            }
        }
    }
    return triangles;
}

}  // namespace mote
