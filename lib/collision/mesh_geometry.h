#pragma once

#include "collision/geometry.h"
#include "mesh/erosion.h"
#include "mesh/playback.h"

namespace mote {

/// Triangles as a collision surface. Within a step, those of an animated model move in straight lines.
std::unique_ptr<Geometry> make_mesh_geometry(const Playback& playback,
                                             std::shared_ptr<const Erosion> erosion = nullptr);

}  // namespace mote
