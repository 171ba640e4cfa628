// The Boolean difference of triangle meshes.
#pragma once

#include "mesh/bvh.h"
#include "mesh/mesh.h"

namespace mote {

/// Takes the solid that `negative` encloses out of the solid that `parts` enclose. Each part loses the surface that lay
/// within it, and gains those walls of the cut that are nearest to it, in its colour there. The parts must have
/// positions, colours and UVs only.
void subtract(std::vector<Part>& parts, const std::vector<Corners>& negative);

}  // namespace mote
