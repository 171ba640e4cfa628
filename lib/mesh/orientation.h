#pragma once

#include "mesh/bvh.h"

namespace mote {

/// Mends a surface so that inside and outside mean something. Each connected sheet is made to face the way that most
/// of its area does, and a face given once for each side is kept once, or not at all where two solids touch.
std::vector<Corners> consistently_oriented(const std::vector<Corners>& triangles);

}  // namespace mote
