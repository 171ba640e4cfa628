// Marching squares finds the loops, and the method of Douglas and Peucker (1973) thins their points. Each hole is then
// joined to its outline by a bridge, which leaves polygons that ear clipping can fill.
#include "mesh/prism.h"

#include <map>
#include <numeric>

#include "mesh/triangulation.h"

namespace mote {
namespace {

using Loop = std::vector<Vec2d>;

/// Above 0 if the path a, b, c turns left.
double turn_of(Vec2d a, Vec2d b, Vec2d c) {
    return (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
}

double squared_gap(Vec2d a, Vec2d b) {
    return (a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y);
}

double signed_area(const Loop& loop) {
    double twice = 0;
    for (std::size_t index = 1; index + 1 < loop.size(); ++index) {
        twice += turn_of(loop[0], loop[index], loop[index + 1]);
    }
    return twice / 2;
}

Loop simplified(const Loop& loop) {
    constexpr double tolerance = 0.15;
    std::vector<bool> is_kept(loop.size());
    const std::size_t half = loop.size() / 2;
    for (std::vector<std::pair<std::size_t, std::size_t>> spans{{0, half}, {half, loop.size()}}; !spans.empty();) {
        const auto [first, last] = spans.back();
        spans.pop_back();
        is_kept[first] = true;
        const Vec2d end = loop[last % loop.size()];
        std::size_t farthest = first;
        double most = tolerance * std::sqrt(squared_gap(loop[first], end));
        for (std::size_t index = first + 1; index < last; ++index) {
            if (const double off = std::abs(turn_of(loop[first], end, loop[index])); off > most) {
                most = off;
                farthest = index;
            }
        }
        if (farthest != first) {
            spans.insert(spans.end(), {{first, farthest}, {farthest, last}});
        }
    }
    Loop kept;
    for (std::size_t index = 0; index < loop.size(); ++index) {
        if (is_kept[index]) {
            kept.push_back(loop[index]);
        }
    }
    return kept;
}

bool encloses(const Loop& loop, Vec2d point) {
    bool is_inside = false;
    for (Vec2d from = loop.back(); const Vec2d to : loop) {
        is_inside =
            is_inside != ((from.y > point.y) != (to.y > point.y) && (turn_of(from, to, point) > 0) == (to.y > from.y));
        from = to;
    }
    return is_inside;
}

bool crosses(const Loop& loop, Vec2d a, Vec2d b) {
    for (Vec2d from = loop.back(); const Vec2d to : loop) {
        const bool shares_end = from == a || from == b || to == a || to == b;
        if (!shares_end && turn_of(a, b, from) * turn_of(a, b, to) <= 0 &&
            turn_of(from, to, a) * turn_of(from, to, b) < 0) {
            return true;
        }
        from = to;
    }
    return false;
}

/// Holes are taken from right to left, each by its rightmost point, so no later one can be in a bridge's way.
Loop bridged(Loop outline, std::vector<Loop> holes) {
    for (Loop& hole : holes) {
        std::ranges::rotate(hole, std::ranges::max_element(hole, {}, &Vec2d::x));
    }
    std::ranges::stable_sort(holes, std::greater{}, [](const Loop& hole) { return hole.front().x; });
    for (Loop& hole : holes) {
        const Vec2d from = hole.front();
        std::vector<std::size_t> order(outline.size());
        std::iota(order.begin(), order.end(), 0);
        std::ranges::stable_sort(order, {}, [&](std::size_t index) { return squared_gap(outline[index], from); });
        const auto seen = std::ranges::find_if(order, [&](std::size_t index) {
            const Vec2d before = outline[(index + outline.size() - 1) % outline.size()];
            const Vec2d to = outline[index];
            const Vec2d after = outline[(index + 1) % outline.size()];
            const std::array is_left{turn_of(before, to, from) > 0, turn_of(to, after, from) > 0};
            const bool is_within = turn_of(before, to, after) > 0 ? is_left[0] && is_left[1] : is_left[0] || is_left[1];
            return to.x > from.x && is_within && !crosses(outline, from, to);
        });
        const std::size_t index = seen != order.end() ? *seen : order.front();
        hole.insert(hole.end(), {from, outline[index]});
        outline.insert(outline.begin() + static_cast<std::ptrdiff_t>(index) + 1, hole.begin(), hole.end());
    }
    return outline;
}

void add_vertex(Vec2d point, float z, Vec3 normal, Vec2i size, Part& part) {
    part.positions.push_back({static_cast<float>(point.x), static_cast<float>(point.y), z});
    part.normals.push_back(normal);
    part.uv_sets[0].push_back({static_cast<float>(point.x / size.x), static_cast<float>(point.y / size.y)});
}

Part front_of(const Loops& loops, Vec2i size) {
    std::vector<double> areas;
    std::ranges::transform(loops, std::back_inserter(areas), signed_area);
    std::vector<std::vector<Loop>> holes(loops.size());
    for (std::size_t hole = 0; hole < loops.size(); ++hole) {
        std::optional<std::size_t> owner;
        for (std::size_t other = 0; areas[hole] < 0 && other < loops.size(); ++other) {
            if (areas[other] > -areas[hole] && (!owner || areas[other] < areas[*owner]) &&
                encloses(loops[other], loops[hole][0])) {
                owner = other;
            }
        }
        if (owner) {
            holes[*owner].push_back(loops[hole]);
        }
    }
    Part front{.uv_sets = {{}}};
    for (std::size_t index = 0; index < loops.size(); ++index) {
        // Each face goes alone, with its own vertices.
        Polygons face;
        for (const Vec2d point : areas[index] > 0 ? bridged(loops[index], std::move(holes[index])) : Loop{}) {
            face.corners.push_back(front.positions.size());
            add_vertex(point, 0.5F, {0, 0, 1}, size, front);
        }
        face.close();
        std::ranges::copy(triangulate(front.positions, face), std::back_inserter(front.triangles));
    }
    return front;
}

Part walls_of(const Loops& loops, Vec2i size) {
    constexpr float smoothest_corner = 0.87F;
    Part walls{.uv_sets = {{}}};
    for (const Loop& loop : loops) {
        const auto at = [&](std::size_t index) { return loop[index % loop.size()]; };
        // As long as the edge, so that a straight stroke stays flat beside a curve.
        const auto outward = [&](std::size_t edge) {
            return Vec3d{at(edge + 1).y - at(edge).y, at(edge).x - at(edge + 1).x, 0}.as<float>();
        };
        for (std::size_t edge = loop.size(); edge < 2 * loop.size(); ++edge) {
            const auto first = static_cast<std::uint32_t>(walls.positions.size());
            for (const std::size_t end : {0, 1}) {
                const Vec3 own = outward(edge);
                const Vec3 next = outward(edge + 2 * end - 1);
                const Vec3 normal =
                    normalized(dot(normalized(own), normalized(next)) > smoothest_corner ? own + next : own);
                add_vertex(at(edge + end), 0.5F, normal, size, walls);
                add_vertex(at(edge + end), -0.5F, normal, size, walls);
            }
            walls.triangles.insert(walls.triangles.end(),
                                   {{first, first + 1, first + 3}, {first, first + 3, first + 2}});
        }
    }
    return walls;
}

}  // namespace

Loops trace_loops(Vec2i size, FunctionRef<float(int x, int y)> coverage) {
    // A crossing is named by the sum of the two pixels that it lies between.
    using Crossing = std::pair<int, int>;
    std::map<Crossing, std::pair<Vec2d, Crossing>> crossings;
    std::vector<float> below(size.x + 2);
    std::vector<float> above(size.x + 2);
    for (int y = -1; y < size.y; ++y, below.swap(above)) {
        for (int x = 0; x < size.x; ++x) {
            above[x + 1] = y + 1 < size.y ? coverage(x, y + 1) : 0;
        }
        for (int x = -1; x < size.x; ++x) {
            const std::array values{below[x + 1], below[x + 2], above[x + 2], above[x + 1]};
            const std::array<Vec2i, 4> corners{{{x, y}, {x + 1, y}, {x + 1, y + 1}, {x, y + 1}}};
            const auto is_in = [&](int corner) { return values[corner % 4] > 0.5F; };
            const auto name_of = [&](int side) {
                const Vec2i sum = corners[side % 4] + corners[(side + 1) % 4];
                return Crossing{sum.y, sum.x};
            };
            // The loop comes in where the cell's border leaves the figure, and goes out where that next enters it.
            for (int side = 0; side < 4; ++side) {
                if (is_in(side) && !is_in(side + 1)) {
                    const int out = is_in(side + 2) ? side + 1 : is_in(side + 3) ? side + 2 : side + 3;
                    const double along =
                        std::clamp((values[side] - 0.5) / (values[side] - values[(side + 1) % 4]), 0.01, 0.99);
                    const Vec2i step = corners[(side + 1) % 4] - corners[side];
                    crossings[name_of(side)] = {
                        {corners[side].x + 0.5 + along * step.x, corners[side].y + 0.5 + along * step.y}, name_of(out)};
                }
            }
        }
    }
    Loops loops;
    while (!crossings.empty()) {
        Loop loop;
        for (auto node = crossings.extract(crossings.begin()); node; node = crossings.extract(node.mapped().second)) {
            loop.push_back(node.mapped().first);
        }
        if (loop = simplified(loop); loop.size() >= 3) {
            loops.push_back(std::move(loop));
        }
    }
    return loops;
}

std::vector<Part> prism_of(const Loops& loops, Vec2i size) {
    const Part front = front_of(loops, size);
    Part back = front;
    back.transform({{1, 0, 0}, {0, 1, 0}, {0, 0, -1}, {}});
    return {front, back, walls_of(loops, size)};
}

}  // namespace mote
