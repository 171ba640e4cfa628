// Random forces that break up the smooth edges of smoke and flame. Both are in proportion to the fluid's speed, so they
// suit any scale, and leave still smoke at rest.
#pragma once

#include "fluid/solver/state.h"
#include "math/random.h"

namespace mote {

struct EdgeForces {
    /// At 1, the velocity changes by up to a quarter while the fluid crosses one swirl. Disturbance pushes
    /// thin smoke in any direction; shredding turns flames aside.
    float disturbance = 0;
    float shredding = 0;
    float size = 4;  ///< Of the swirls, in cells.
    Vec3i zero;      ///< The cell at the noise's origin.
    RandomKey key;
};

/// Adds the forces of a step that ends at `time`.
void add_edge_forces(const EdgeForces& forces, double time, float seconds, FluidState& state);

}  // namespace mote
