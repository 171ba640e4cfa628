// The local terms of the fluid equations, which need only a cell and its neighbours: viscosity, combustion, body
// forces, and the divergence and pressure gradient of the projection. Only `react`, `occupied_cells` and `top_speed`
// also serve a sparse fluid.
#pragma once

#include "fluid/solver/state.h"

namespace mote {

/// One explicit diffusion step, in which each sample takes `fraction` of its difference from each neighbour.
void diffuse(const Layout& layout, int axis, float fraction, const Field& field, Field& result);

/// Burns, cools and dissipates. Sets `expansion` to the divergence that the burnt fuel causes, and clears `pin`.
void react(const FluidRules& rules, float seconds, FluidState& state);

/// Sets `force` to buoyancy, weight and vorticity confinement (Fedkiw, Stam and Jensen 2001).
void start_forces(const FluidRules& rules, FluidState& state, const std::array<Field*, 4>& scratch);

/// Adds `force` times `seconds` to the face velocities. `force` must have its ghosts filled.
void accelerate(float seconds, FluidState& state);

/// Writes the projection's right-hand side: `expansion` minus the divergence of the velocity.
void find_divergence_error(const FluidState& state, Field& result);

/// Sets `expansion` to the divergence that the velocity has.
void expand_as_now(FluidState& state);

/// Completes the projection by subtracting the pressure gradient from the velocity. `pressure` must have its ghosts
/// filled.
void subtract_gradient(const Field& pressure, FluidState& state);

/// Replaces a field on the faces across `axis` by twice `mirror` less itself.
void reflect(const Layout& layout, int axis, const Field& mirror, Field& field);

/// Boxes, some of them empty, around the cells whose density, temperature, fuel or stirring exceeds `faint`.
std::vector<Boxi> occupied_cells(const FluidState& state, float faint);

/// The highest speed along any axis.
float top_speed(const FluidState& state);

}  // namespace mote
