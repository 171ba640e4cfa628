#pragma once

#include <vector>

#include "fluid/solver/grid.h"

namespace mote {

/// Solves the Poisson equation of the pressure projection. In each cell of air,
///     Σ (p - p of each neighbour that is not solid) + pin · p = right,
/// where p is the pressure, which is 0 on open borders, `right` is the wanted divergence minus the actual one, and
/// `pin` is the stiffness that pressure templates add.
class PressureSolver {
public:
    /// One grid of the multigrid hierarchy. The first is the finest.
    struct Level {
        Layout layout;
        std::vector<Vec2i> spans;  ///< Of its layout, if the finest level has any.
        Field air;
        Field neighbours;  ///< The number that are not solid. An open border counts twice.
        Field pin;
        Field diagonal;  ///< 0 outside the air.
        Field blend;     ///< `neighbours` over the sum of the cell's prolongation weights.
        Field right;
        Field answer;
        Field spare;
    };

    struct Work {
        std::vector<Level> levels;
        Field direction;
        std::vector<std::pair<int, int>> cuts;
        bool is_sealed = false;
        bool is_pinned = false;
    };

    /// Builds the multigrid levels. `air` is 1 in the cells that are not solid, and 0 elsewhere. With a
    /// layout that has spans, it must be 0 outside them, as the pins must be.
    void set_domain(const Layout& layout, const Borders& borders, const Field& air);
    /// After `set_domain`: pairs of adjacent cells of air that a thin wall parts. The multigrid does not see these, so
    /// they cost iterations.
    void set_cuts(std::vector<std::pair<int, int>> cuts) { work_.cuts = std::move(cuts); }
    /// The right-hand side, to be filled before `solve`, which leaves the residual in it.
    Field& right() { return work_.levels.front().right; }

    /// Improves `pressure` until the residual is `tolerance` times the right side, by their root mean squares. `pin`
    /// may be null. Returns the number of iterations.
    int solve(const Field* pin, float tolerance, Field& pressure);

private:
    Work work_;
};

}  // namespace mote
