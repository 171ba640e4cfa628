#pragma once

#include "scene/scene.h"

namespace mote {

/// Warns of each model, object or shape, that has a fifth or more of its height under the ground all through the
/// timeline. That is the usual fate of one whose origin is at its middle. The ground is a level plane, or a wide, flat
/// solid beneath the model.
void warn_of_sunk_models(const Scene& scene, const World& world, Report& report);

}  // namespace mote
