// A quick, coarse trial run of a scene, to find its warnings.
#pragma once

#include "scene/scene.h"

namespace mote {

/// Gives the warnings that a run of the scene would, from a trial that takes moments and draws nothing: with few
/// particles, coarse shapes and fluids, and some of the frames. What would stop a run is a warning too.
void warn_from_trial(const Scene& scene, Report& report);

}  // namespace mote
