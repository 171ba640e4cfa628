#pragma once

#include "mesh/bvh.h"

namespace mote {

/// Repairs a surface's winding so that it has an inside and an outside. Each connected sheet is oriented like the
/// majority of its area. A face given once for each side is kept once, or dropped where two solids touch.
std::vector<Corners> consistently_oriented(const std::vector<Corners>& triangles);

}  // namespace mote
