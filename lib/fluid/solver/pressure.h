#pragma once

#include <vector>

#include "fluid/solver/grid.h"

namespace mote {

/// Solves, in each cell of air,
///     Σ (p - p of each neighbour that is not solid) + pin · p = right,
/// with p = 0 on open borders.
class PressureSolver {
public:
    struct Level {
        Layout layout;
        Field air;
        Field neighbours;  ///< Their count, where an open border counts twice.
        Field pin;
        Field diagonal;  ///< 0 outside the air.
        Field blend;     ///< `neighbours` over the sum of the weights with which it takes from the next level.
        Field right;
        Field answer;
        Field spare;
    };

    struct Work {
        std::vector<Level> levels;
        Field direction;
        bool is_sealed = false;
        bool is_pinned = false;
    };

    /// `air` is 1 in the cells that are not solid, and else 0.
    void set_domain(const Layout& layout, const Borders& borders, const Field& air);
    /// Where `solve` takes its right side from. It is left with the residual.
    Field& right() { return work_.levels.front().right; }

    /// Improves `pressure` until the residual is `tolerance` times the right side, by their root mean squares. `pin`
    /// may be null. Returns the number of iterations.
    int solve(const Field* pin, float tolerance, Field& pressure);

private:
    Work work_;
};

}  // namespace mote
