// Builds the `World` that a scene is simulated in: its shapes, objects and flows.
#pragma once

#include "cache/workspace.h"

namespace mote {

struct Retained;

/// Voxelizes or reads, then bakes, each shape that is used, and reads the objects. A simulation needs
/// recipes baked at time 0.
World build_world(const Scene& scene, Report& report, double time = 0, const Workspace* workspace = nullptr,
                  Retained* retained = nullptr);

std::map<std::string, PlacedObject> load_objects(const Scene& scene, Report& report, Retained* retained = nullptr);

}  // namespace mote
