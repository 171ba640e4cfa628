// An effect is a scene with a variable `model`, which names the model to make a shot of.
#pragma once

#include "scene/effects/named_scenes.h"

namespace mote {

/// Throws an InputError if the scene cannot be read, or has no variable `model`.
void require_effect(const NamedScene& effect);

/// A scene that includes the effect, and gives it the model if there is one.
Json scene_of_effect(const NamedScene& effect, const std::optional<Path>& model);

/// Writes the effect as a scene to edit, with its model set, and the parts that it includes in a folder beside it.
void write_effect_scene(const NamedScene& effect, const Path& model, const Path& scene);

}  // namespace mote
