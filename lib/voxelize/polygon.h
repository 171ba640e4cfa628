// Clips a triangle against the cell walls of a lattice (Sutherland and Hodgman 1974). The piece in each cell is a
// convex polygon with an exact area and centroid, so clipping gives both the overlap test and the weights for
// averaging.
#pragma once

#include <array>

#include "math/vec.h"

namespace mote {

/// A convex part of a triangle. A corner holds x, y and z, then its barycentric weights for the triangle's second
/// and third vertices.
struct Polygon {
    using Corner = std::array<double, 5>;
    /// Six walls add at most six corners to three; the rest is a margin for rounding error.
    static constexpr int max_corners = 12;

    std::array<Corner, max_corners> corners;
    int count = 0;

    /// Leaves the corners unset, since clearing them would cost as much as a cut.
    Polygon() {}  // NOLINT(modernize-use-equals-default)

    explicit Polygon(const std::array<Vec3d, 3>& triangle) {
        add({triangle[0].x, triangle[0].y, triangle[0].z, 0, 0});
        add({triangle[1].x, triangle[1].y, triangle[1].z, 1, 0});
        add({triangle[2].x, triangle[2].y, triangle[2].z, 0, 1});
    }

    void add(const Corner& corner) {
        if (count < max_corners) {
            corners[count++] = corner;
        }
    }

    Vec2d barycentric(int corner) const { return {corners[corner][3], corners[corner][4]}; }
};

/// Splits a polygon at the plane where coordinate `Axis` equals `wall`. Corners on the plane go to both sides.
template <int Axis>
void split(const Polygon& whole, double wall, Polygon& below, Polygon& above) {
    below.count = 0;
    above.count = 0;
    for (int index = 0, previous = whole.count - 1; index < whole.count; previous = index++) {
        const Polygon::Corner& from = whole.corners[previous];
        const Polygon::Corner& to = whole.corners[index];
        if ((from[Axis] < wall && to[Axis] > wall) || (from[Axis] > wall && to[Axis] < wall)) {
            const double fraction = (wall - from[Axis]) / (to[Axis] - from[Axis]);
            Polygon::Corner crossing;
            for (std::size_t value = 0; value < crossing.size(); ++value) {
                crossing[value] = from[value] + fraction * (to[value] - from[value]);
            }
            crossing[Axis] = wall;
            below.add(crossing);
            above.add(crossing);
        }
        if (to[Axis] <= wall) {
            below.add(to);
        }
        if (to[Axis] >= wall) {
            above.add(to);
        }
    }
}

/// Calls `visit(layer, piece)` for each layer from `first` to `last`, `side` thick, that the polygon enters.
template <int Axis, class Visit>
void slice(const Polygon& polygon, double side, int first, int last, const Visit& visit) {
    double low = polygon.corners[0][Axis];
    double high = low;
    for (int index = 1; index < polygon.count; ++index) {
        low = std::min(low, polygon.corners[index][Axis]);
        high = std::max(high, polygon.corners[index][Axis]);
    }
    const auto truncated = static_cast<int>(low / side);
    const int lowest = truncated - (truncated * side > low ? 1 : 0);
    Polygon piece;
    std::array<Polygon, 2> remainders;
    const Polygon* rest = &polygon;
    // Starting one layer early cuts off all that lies before `first`.
    for (int layer = std::max(lowest, first - 1); layer <= last && rest->count >= 3; ++layer) {
        const double wall = (layer + 1) * side;
        const bool is_last = high <= wall;
        if (!is_last) {
            split<Axis>(*rest, wall, piece, remainders[layer & 1]);
        }
        if (layer >= first && (is_last || piece.count >= 3)) {
            visit(layer, is_last ? *rest : piece);
        }
        if (is_last) {
            return;
        }
        rest = &remainders[layer & 1];
    }
}

/// Calls `visit(cell, piece)` for each cell within `range`, of size `side`, that the polygon enters.
template <class Visit>
void dice(const Polygon& polygon, double side, const Boxi& range, const Visit& visit) {
    slice<0>(polygon, side, range.low.x, range.high.x, [&](int x, const Polygon& slab) {
        slice<1>(slab, side, range.low.y, range.high.y, [&](int y, const Polygon& bar) {
            slice<2>(bar, side, range.low.z, range.high.z,
                     [&](int z, const Polygon& piece) { visit(Vec3i{x, y, z}, piece); });
        });
    });
}

}  // namespace mote
