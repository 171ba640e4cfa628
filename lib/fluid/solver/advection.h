// Advection on a dense staggered grid: semi-Lagrangian (Stam 1999), with an optional limited MacCormack correction
// (Selle and others 2008), or cubic. All are stable at any CFL number (cells travelled in one step); a high one
// only costs accuracy.
#pragma once

#include "fluid/solver/grid.h"
#include "math/affine.h"

namespace mote {

/// Face velocities in cells per second, with their ghosts filled. In 2D the third field is empty.
using Velocity = std::array<Field, 3>;

/// Semi-Lagrangian advection for `seconds` of a field on the faces across `axis`, or at the centres: each value is
/// interpolated from upstream. The inputs must have their ghosts filled; the result's ghosts are not filled. If
/// `bounds` is not null, it receives the minimum and maximum of the samples that each value was interpolated from.
void trace_back(const Layout& layout, const Velocity& velocity, float seconds, int axis, const Field& field,
                Field& result, std::array<Field, 2>* bounds = nullptr);

/// MacCormack's correction (Selle and others 2008): advects `traced` in reverse, subtracts half the error of that round
/// trip from it, and clamps to `bounds`. The result overwrites `bounds[0]`.
void correct(const Layout& layout, const Velocity& velocity, float seconds, int axis, const Field& field,
             const Field& traced, std::array<Field, 2>& bounds);

/// Advects as `trace_back` does, but to second order: see cubic_inl.h. A field at the centres is limited to the
/// values around each path's start.
void trace_back_cubic(const Layout& layout, const Velocity& velocity, float seconds, int axis, const Field& field,
                      Field& result);

/// Interpolates the velocity at `count` world points from item `first` on. `inside` gets 1 for points within the grid
/// and 0 for the rest. A 2D grid extends through all depths. Results start at item 0.
void sample_velocity(const Layout& layout, const Velocity& velocity, const Affine& world_from_cell,
                     const Column3& points, std::size_t first, std::size_t count, Column3& result,
                     Column<float>& inside);

}  // namespace mote
