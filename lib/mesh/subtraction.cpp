// Each triangle of one mesh is cut along the lines where the other mesh meets it. Every piece then lies wholly inside
// or outside the other, which the winding number decides, so neither mesh has to be manifold. The pieces meet in
// T-junctions.
#include "mesh/subtraction.h"

#include "mesh/orientation.h"
#include "mesh/winding.h"

namespace mote {
namespace {

using Segment = std::array<Vec3d, 2>;
/// A convex polygon within a triangle.
using Piece = std::vector<Vec3d>;

Box box_around(const Corners& corners, float margin) {
    const Vec3 reach = Vec3::all(margin);
    return {min(corners[0], min(corners[1], corners[2])) - reach, max(corners[0], max(corners[1], corners[2])) + reach};
}

Vec3d unit_normal_of(const Corners& corners) {
    return normalized(cross((corners[1] - corners[0]).as<double>(), (corners[2] - corners[0]).as<double>()));
}

struct Plane {
    Vec3d point;
    Vec3d normal;
    double thickness = 0;

    /// The signed distance, or 0 within the plane's thickness.
    double height(Vec3d other) const {
        const double distance = dot(other - point, normal);
        return std::abs(distance) > thickness ? distance : 0;
    }

    /// The parts of a convex polygon below and above the plane. Corners in the plane are in both.
    std::array<Piece, 2> split(const Piece& whole) const {
        std::array<Piece, 2> sides;
        Vec3d from = whole.back();
        for (const Vec3d to : whole) {
            if (height(from) * height(to) < 0) {
                const Vec3d crossing = mix(from, to, height(from) / (height(from) - height(to)));
                sides[0].push_back(crossing);
                sides[1].push_back(crossing);
            }
            if (height(to) <= 0) {
                sides[0].push_back(to);
            }
            if (height(to) >= 0) {
                sides[1].push_back(to);
            }
            from = to;
        }
        return sides;
    }
};

class Enclosure {
public:
    explicit Enclosure(const std::vector<Corners>& surface) : tree_(consistently_oriented(surface)), winding_(tree_) {}
    Enclosure(const Enclosure&) = delete;
    Enclosure& operator=(const Enclosure&) = delete;

    bool holds(Vec3d point) const { return std::abs(winding_.at(point)) > 0.5; }

    /// Adds the segments in which the surface meets the plane near a triangle.
    void add_crossings(const Corners& triangle, const Plane& plane, std::vector<Segment>& segments) const {
        const Box near = box_around(triangle, static_cast<float>(plane.thickness));
        const auto overlaps = [&](const Box& box) { return !box.intersection(near).empty(); };
        tree_.walk([&](std::uint32_t node) { return overlaps(tree_.nodes()[node].bounds); },
                   [&](std::uint32_t index) {
                       const Corners& other = tree_.triangles()[index];
                       Piece met =
                           plane.split({other[0].as<double>(), other[1].as<double>(), other[2].as<double>()})[0];
                       std::erase_if(met, [&](Vec3d point) { return plane.height(point) != 0; });
                       // A triangle that lies in the plane is outlined by its neighbours.
                       if (met.size() == 2 && met[0] != met[1] && overlaps(box_around(other, 0))) {
                           segments.push_back({met[0], met[1]});
                       }
                   });
    }

private:
    Bvh tree_;
    WindingNumber winding_;
};

/// Cuts a triangle into pieces that none of the segments in its plane crosses, by a binary space partition.
std::vector<Piece> cut_along(const Corners& triangle, const Plane& plane, std::vector<Segment> segments) {
    std::vector<Piece> pieces;
    std::vector<std::pair<Piece, std::vector<Segment>>> waiting;
    waiting.emplace_back(Piece{triangle[0].as<double>(), triangle[1].as<double>(), triangle[2].as<double>()},
                         std::move(segments));
    while (!waiting.empty()) {
        auto [piece, crossing] = std::move(waiting.back());
        waiting.pop_back();
        if (crossing.empty()) {
            pieces.push_back(std::move(piece));
            continue;
        }
        const auto [from, to] = crossing.back();
        crossing.pop_back();
        const Plane knife{from, normalized(cross(to - from, plane.normal)), plane.thickness};
        std::array<Piece, 2> sides = knife.split(piece);
        const auto reaches = [&](const auto& points, int side) {
            return std::ranges::any_of(points, [&](Vec3d point) { return (2 * side - 1) * knife.height(point) > 0; });
        };
        if (!reaches(piece, 0) && !reaches(piece, 1)) {
            waiting.emplace_back(std::move(piece), std::move(crossing));
            continue;
        }
        for (const int side : {0, 1}) {
            if (reaches(sides[side], side)) {
                std::vector<Segment> within;
                std::ranges::copy_if(crossing, std::back_inserter(within),
                                     [&](const Segment& one) { return reaches(one, side); });
                waiting.emplace_back(std::move(sides[side]), std::move(within));
            }
        }
    }
    return pieces;
}

Vec3 barycentric_of(const Corners& triangle, Vec3d point) {
    const Vec3d normal = unit_normal_of(triangle);
    Vec3d areas;
    for (int corner = 0; corner < 3; ++corner) {
        areas[corner] =
            dot(cross(triangle[(corner + 1) % 3].as<double>() - point, triangle[(corner + 2) % 3].as<double>() - point),
                normal);
    }
    const double total = areas.x + areas.y + areas.z;
    return total != 0 ? (areas / total).as<float>() : Vec3{1, 0, 0};
}

/// Adds a piece to `part`. Each corner takes the colour and UVs of the nearest point of a triangle of `source`.
void add_piece(const Piece& piece, const Part& source, const Triangle& triangle, Part& part) {
    const auto first = static_cast<std::uint32_t>(part.positions.size());
    const Corners corners = source.corners(triangle);
    for (const Vec3d point : piece) {
        const Vec3 weights = barycentric_of(corners, nearest_on_triangle(corners, point));
        part.positions.push_back(point.as<float>());
        if (!source.colors.empty()) {
            part.colors.push_back(interpolated(source.colors, triangle, weights));
        }
        for (std::size_t set = 0; set < source.uv_sets.size(); ++set) {
            part.uv_sets[set].push_back(interpolated(source.uv_sets[set], triangle, weights));
        }
    }
    for (std::uint32_t last = first + 2; last < part.positions.size(); ++last) {
        part.triangles.push_back({first, last - 1, last});
    }
}

Vec3d middle_of(const Piece& piece) {
    Vec3d sum;
    for (const Vec3d point : piece) {
        sum += point;
    }
    return sum / static_cast<double>(piece.size());
}

}  // namespace

void subtract(std::vector<Part>& parts, const std::vector<Corners>& negative) {
    const Mesh before{{}, std::move(parts)};
    const Bvh surface(before.corners());
    const Enclosure solid(surface.triangles());
    const Enclosure hole(negative);
    const Box bounds = before.bounds();
    const double thickness = bounds.empty() ? 0 : 1e-6 * largest(max(abs(bounds.low), abs(bounds.high)));
    // How far to each side of a piece the solids are sampled.
    const double offset = 4 * thickness;

    parts.clear();
    std::vector<std::pair<std::size_t, Triangle>>
        sources;  // The part and the corners of each of the surface's triangles.
    for (const Part& source : before.parts) {
        Part& part = parts.emplace_back(
            Part{.material = source.material, .uv_sets = std::vector<std::vector<Vec2>>(source.uv_sets.size())});
        for (const Triangle& triangle : source.triangles) {
            sources.emplace_back(parts.size() - 1, triangle);
            const Corners corners = source.corners(triangle);
            const Plane plane{corners[0].as<double>(), unit_normal_of(corners), thickness};
            std::vector<Segment> segments;
            hole.add_crossings(corners, plane, segments);
            for (const Piece& piece : cut_along(corners, plane, std::move(segments))) {
                if (!hole.holds(middle_of(piece) - offset * plane.normal)) {
                    add_piece(piece, source, triangle, part);
                }
            }
        }
    }
    for (const Corners& corners : negative) {
        const Plane plane{corners[0].as<double>(), unit_normal_of(corners), thickness};
        std::vector<Segment> segments;
        solid.add_crossings(corners, plane, segments);
        hole.add_crossings(corners, plane, segments);
        for (Piece& piece : cut_along(corners, plane, std::move(segments))) {
            const Vec3d front = middle_of(piece) + offset * plane.normal;
            const Vec3d back = middle_of(piece) - offset * plane.normal;
            if (hole.holds(front) == hole.holds(back) || !solid.holds(front) || !solid.holds(back)) {
                continue;
            }
            // A wall faces into the hole.
            if (hole.holds(back)) {
                std::ranges::reverse(piece);
            }
            const auto& [part, triangle] = sources[surface.nearest(front, std::numeric_limits<float>::max()).triangle];
            add_piece(piece, before.parts[part], triangle, parts[part]);
        }
    }
}

}  // namespace mote
