// Consistent orientation of a triangle soup: welds coincident vertices, removes duplicate faces, then propagates the
// winding across manifold edges by breadth-first search.
#include "mesh/orientation.h"

#include <numeric>

namespace mote {
namespace {

/// A triangle after welding: corners at the same position have the same index.
struct Face {
    std::array<std::uint32_t, 3> vertices;  ///< In ascending order.
    bool is_reversed = false;               ///< Whether that order reverses the original winding.
    std::uint32_t source = 0;

    friend auto operator<=>(const Face&, const Face&) = default;
};

struct Neighbour {
    std::uint32_t face = 0;
    bool disagrees = false;
};

double area_of(const Corners& corners) {
    return length(cross((corners[1] - corners[0]).as<double>(), (corners[2] - corners[0]).as<double>()));
}

std::vector<Face> welded(const std::vector<Corners>& triangles) {
    std::vector<std::pair<Vec3, std::uint32_t>> corners;
    corners.reserve(3 * triangles.size());
    for (std::uint32_t slot = 0; slot < 3 * triangles.size(); ++slot) {
        corners.emplace_back(triangles[slot / 3][slot % 3], slot);
    }
    std::sort(corners.begin(), corners.end());
    std::vector<Face> faces(triangles.size());
    std::uint32_t number = 0;
    for (std::size_t index = 0; index < corners.size(); ++index) {
        number += index > 0 && corners[index].first != corners[index - 1].first ? 1 : 0;
        faces[corners[index].second / 3].vertices[corners[index].second % 3] = number;
    }
    for (std::uint32_t index = 0; index < faces.size(); ++index) {
        auto& [vertices, is_reversed, source] = faces[index];
        source = index;
        is_reversed = ((vertices[0] > vertices[1]) != (vertices[1] > vertices[2])) != (vertices[0] > vertices[2]);
        std::ranges::sort(vertices);
    }
    std::erase_if(faces,
                  [](const Face& face) { return std::ranges::adjacent_find(face.vertices) != face.vertices.end(); });
    return faces;
}

/// Two opposite faces cancel, unless nearly the whole surface is made of such pairs.
std::vector<Face> without_twins(std::vector<Face> faces, const std::vector<Corners>& triangles) {
    constexpr double most_of_it = 0.9;
    std::sort(faces.begin(), faces.end());
    std::vector<Face> single;
    std::vector<Face> paired;
    double paired_area = 0;
    double total_area = 0;
    for (auto first = faces.begin(); first != faces.end();) {
        const auto last =
            std::find_if(first, faces.end(), [&](const Face& face) { return face.vertices != first->vertices; });
        const bool is_paired = first->is_reversed != std::prev(last)->is_reversed;
        (is_paired ? paired : single).push_back(*first);
        paired_area += is_paired ? area_of(triangles[first->source]) : 0;
        total_area += area_of(triangles[first->source]);
        first = last;
    }
    if (paired_area > most_of_it * total_area) {
        single.insert(single.end(), paired.begin(), paired.end());
    }
    return single;
}

/// For each face, its neighbours across the edges that exactly two faces share.
std::vector<std::vector<Neighbour>> neighbours_of(const std::vector<Face>& faces) {
    struct Edge {
        std::pair<std::uint32_t, std::uint32_t> ends;
        std::uint32_t face;
        bool runs_up;
    };
    std::vector<Edge> edges;
    for (std::uint32_t index = 0; index < faces.size(); ++index) {
        const auto& [v, is_reversed, source] = faces[index];
        edges.insert(edges.end(), {{{v[0], v[1]}, index, !is_reversed},
                                   {{v[1], v[2]}, index, !is_reversed},
                                   {{v[0], v[2]}, index, is_reversed}});
    }
    std::ranges::stable_sort(edges, {}, &Edge::ends);
    std::vector<std::vector<Neighbour>> neighbours(faces.size());
    for (auto first = edges.begin(); first != edges.end();) {
        const auto last = std::find_if(first, edges.end(), [&](const Edge& edge) { return edge.ends != first->ends; });
        if (last - first == 2) {
            const bool disagrees = first[0].runs_up == first[1].runs_up;
            neighbours[first[0].face].push_back({first[1].face, disagrees});
            neighbours[first[1].face].push_back({first[0].face, disagrees});
        }
        first = last;
    }
    return neighbours;
}

}  // namespace

std::vector<Corners> consistently_oriented(const std::vector<Corners>& triangles) {
    const std::vector<Face> faces = without_twins(welded(triangles), triangles);
    const std::vector<std::vector<Neighbour>> neighbours = neighbours_of(faces);
    std::vector<Corners> result;
    std::vector<bool> is_seen(faces.size());
    for (std::uint32_t start = 0; start < faces.size(); ++start) {
        if (is_seen[start]) {
            continue;
        }
        // The sheet's faces, and whether each disagrees with its first.
        std::vector<Neighbour> sheet{{start, false}};
        is_seen[start] = true;
        double support = 0;
        for (std::size_t index = 0; index < sheet.size(); ++index) {
            const Neighbour here = sheet[index];
            support += (here.disagrees ? -1 : 1) * area_of(triangles[faces[here.face].source]);
            for (const Neighbour& next : neighbours[here.face]) {
                if (!is_seen[next.face]) {
                    is_seen[next.face] = true;
                    sheet.push_back({next.face, here.disagrees != next.disagrees});
                }
            }
        }
        for (const Neighbour& member : sheet) {
            Corners& corners = result.emplace_back(triangles[faces[member.face].source]);
            if (member.disagrees == (support >= 0)) {
                std::swap(corners[1], corners[2]);
            }
        }
    }
    return result;
}

}  // namespace mote
