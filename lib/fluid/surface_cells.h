// Rasterizes a mesh's surface into a fluid's cells by splatting points of it, which needs no search for the nearest
// triangle.
#pragma once

#include "fluid/source.h"
#include "world/world.h"

namespace mote {

/// The cells within `reach` metres of what is there of a model at `time` and, if it burns, is alight.
std::vector<SourceCell> cells_near_surface(const PlacedObject& object, const CellSpace& space, double reach,
                                           double time);

}  // namespace mote
