// Flat figures as meshes: traced from a picture of them, and extruded.
#pragma once

#include "base/function_ref.h"
#include "mesh/mesh.h"

namespace mote {

/// Closed loops that cross nowhere. An outline runs counter-clockwise, and a hole clockwise.
using Loops = std::vector<std::vector<Vec2d>>;

/// The loops along which a picture's coverage is one half, in pixels from its lower left corner. `coverage(x, y)` is
/// from 0 to 1, with y up.
Loops trace_loops(Vec2i size, FunctionRef<float(int x, int y)> coverage);

/// A figure that faces +z, from z = -0.5 to 0.5, as three parts of material 0: front, back and walls. A point's texture
/// coordinates are its place over `size`.
std::vector<Part> prism_of(const Loops& loops, Vec2i size);

}  // namespace mote
