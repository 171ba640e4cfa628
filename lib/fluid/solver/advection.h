#pragma once

#include "fluid/solver/grid.h"
#include "math/affine.h"

namespace mote {

/// In cells a second, with its ghosts filled. A flat grid's third is empty.
using Velocity = std::array<Field, 3>;

/// Carries a field on the faces across `axis`, or at the centres, for `seconds`: each value is that found upstream.
/// Fields must have their ghosts filled, and results do not. If `bounds` is not null, it gets the least and the most of
/// the values that each was blended from.
void trace_back(const Layout& layout, const Velocity& velocity, float seconds, int axis, const Field& field,
                Field& result, std::array<Field, 2>* bounds = nullptr);

/// MacCormack's second half (Selle and others 2008): carries `traced` back again, and takes half the error in that
/// round trip off it, but only within the bounds. The result takes the place of the first bound.
void correct(const Layout& layout, const Velocity& velocity, float seconds, int axis, const Field& field,
             const Field& traced, std::array<Field, 2>& bounds);

/// The velocity at `count` points from item `first` on, and 1 for those within the grid and 0 for the rest. A flat
/// grid reaches through all depths. Results start at item 0.
void sample_velocity(const Layout& layout, const Velocity& velocity, const Affine& world_from_cell,
                     const Column3& points, std::size_t first, std::size_t count, Column3& result,
                     Column<float>& inside);

}  // namespace mote
