#pragma once

#include "pipeline/scene.h"

namespace mote {

/// Voxelizes or reads, then bakes, each shape that an emitter fills.
World build_world(const Scene& scene, Report& report, double time = 0);

}  // namespace mote
