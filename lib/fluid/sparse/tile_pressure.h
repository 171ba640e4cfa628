#pragma once

#include "fluid/sparse/tiles.h"

namespace mote {

/// What fills a cell. Each is the cell's weight in the Laplacian of a neighbour: the pressure is 0 on the face of an
/// open cell, which is half as far as its centre.
namespace medium {
constexpr float solid = 0;
constexpr float air = 1;
constexpr float open = 2;
}  // namespace medium

/// Solves the equation of `PressureSolver` on tiles.
class TilePressureSolver {
public:
    /// One grid of the multigrid hierarchy. The first is the finest.
    struct Level {
        TileMap map;
        Field medium;
        Field diagonal;  ///< 0 outside the air.
        /// For each tile, where its `medium` and `diagonal` start. All tiles of unobstructed air share one slot, which
        /// stays in the CPU's cache.
        std::vector<int> coefficients;
        std::vector<int> unpinned_coefficients;
        Field pin;
        Field right;
        Field answer;
        Field spare;

        int coefficients_of(const Tile& tile) const { return coefficients[&tile - map.tiles().data()]; }
    };

    struct Work {
        std::vector<Level> levels;
        Field direction;
        Field product;
        bool is_sealed = false;
        bool is_pinned = false;
    };

    /// Builds the multigrid levels. The cells of the tiles are air, but for `solids`, which are indices, and those
    /// outside `domain`.
    void set_domain(const TileMap& map, const Boxi& domain, std::span<const int> solids);
    const Field& medium() const { return work_.levels.front().medium; }
    /// Whether a tile, by its number, and the cells around it are all air.
    bool is_plain(std::size_t tile) const { return work_.levels.front().unpinned_coefficients[tile] == TileMap::plain; }
    /// The right-hand side, to be filled before `solve`. It must be 0 outside the air.
    Field& right() { return work_.levels.front().right; }

    /// As `PressureSolver::solve`. `pressure` must be 0 outside the air.
    int solve(const Field* pin, float tolerance, Field& pressure);

private:
    Work work_;
};

}  // namespace mote
