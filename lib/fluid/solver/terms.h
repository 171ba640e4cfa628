// The terms of the equations that need only a cell and its neighbours.
#pragma once

#include "fluid/solver/state.h"

namespace mote {

/// One explicit step, in which each point takes `share` of its difference from each neighbour.
void diffuse(const Layout& layout, int axis, float fraction, const Field& field, Field& result);

/// Burns, cools and dissipates. It starts `expansion`, with the swelling from what burnt, and clears the pins.
void react(const FluidRules& rules, float seconds, FluidState& state);

/// Starts `force`, with buoyancy, weight and vorticity confinement (Fedkiw, Stam and Jensen 2001).
void start_forces(const FluidRules& rules, FluidState& state, const std::array<Field*, 4>& scratch);

/// `force` must have its ghosts filled.
void accelerate(float seconds, FluidState& state);

/// `expansion`, less the divergence.
void find_divergence_error(const FluidState& state, Field& result);

/// `pressure` must have its ghosts filled.
void subtract_gradient(FluidState& state);

/// Around the cells in which anything is thicker than `faint`.
Boxi occupied_cells(const FluidState& state, float faint);

}  // namespace mote
