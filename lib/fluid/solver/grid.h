// A staggered (MAC) grid in 2D or 3D (Harlow and Welch 1965). Lengths are in cells. Cell (x, y, z) reaches from x to x
// + 1; its velocities are on its three low faces.
#pragma once

#include <array>
#include <optional>

#include "simd/column.h"

namespace mote {

using Field = Column<float>;

/// Maps cells to indices of a field. Rows are padded to whole SIMD vectors. There are ghost cells at -1, and at `size`
/// and one beyond.
struct Layout {
    Vec3i size;
    int axes = 3;  ///< With 2 there is one layer, and no ghosts before or behind it.
    Vec3i stride;
    int first = 0;
    std::size_t count = 0;
    /// If it is not null, loops over the cells visit only this range of x in each row. Rows run through y, then z, and
    /// each range is of whole vectors.
    const Vec2i* spans = nullptr;

    Layout() = default;
    Layout(Vec3i cells, int axis_count) : size(cells), axes(axis_count) {
        const int row = whole_vectors(size.x + 3);
        const int layer = row * (size.y + 3);
        stride = {1, row, axes == 3 ? layer : 0};
        first = static_cast<int>(widest_lanes) + stride.y + stride.z;
        count = static_cast<std::size_t>(layer) * (axes == 3 ? size.z + 3 : 1) + 4 * widest_lanes;
    }

    static int whole_vectors(int cells) {
        constexpr auto lanes = static_cast<int>(widest_lanes);
        return (cells + lanes - 1) / lanes * lanes;
    }

    int index(Vec3i cell) const { return first + dot(cell, stride); }
    bool holds(Vec3i cell) const { return smallest(cell) >= 0 && smallest(size - cell) > 0; }
    std::size_t cells() const { return static_cast<std::size_t>(size.x) * size.y * size.z; }
    /// The number of faces across `axis` in each direction; or for `centres`, the number of cells.
    Vec3i extent(int axis) const { return size + Vec3i{int{axis == 0}, int{axis == 1}, int{axis == 2}}; }

    static constexpr int centres = -1;
};

/// A box of a domain's cells, and where the fields hold it.
struct Window {
    Vec3i origin;
    Layout layout;

    Boxi cells() const { return {origin, origin + layout.size - Vec3i::all(1)}; }
};

struct Border {
    bool is_open = true;
    /// For a closed border: the fluid's velocity on it (no-slip). With none, the border is free-slip.
    std::optional<Vec3> velocity;
};

/// Low x, high x, low y, and so on.
using Borders = std::array<Border, 6>;

/// A boundary condition: a ghost cell gets `inside` times the adjacent interior cell, plus `constant`.
struct GhostRule {
    float inside = 1;
    float constant = 0;
};

/// Fills the ghost cells of a field on the faces across `axis`, or at the centres. `rules` are ordered as `Borders`.
void fill_ghosts(const Layout& layout, int axis, const std::array<GhostRule, 6>& rules, Field& field);
/// The same for a cell-centred field, with one rule for open borders and one for closed.
void fill_ghosts(const Layout& layout, const Borders& borders, GhostRule open, GhostRule closed, Field& field);

/// Sizes the field for the layout and sets every item, ghosts included.
void reset(const Layout& layout, Field& field, float value = 0);

}  // namespace mote
