// Lets the forces that move particles act on a fluid, as though each cell were a particle of unit mass.
#pragma once

#include "fluid/solver/fluid.h"
#include "forces/force.h"

namespace mote {

struct AirForces {
    const Forces& forces;
    Affine world_from_cell;
    double time = 0;
    float seconds = 0;
    RandomKey key;
    const SimulationContext& sim_context;
};

/// Adds to the `force` of the fluid's state.
void add_air_forces(const AirForces& air, Fluid& fluid);

}  // namespace mote
