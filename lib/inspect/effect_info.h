// What `mote info` says of effects and of a scene's variables.
#pragma once

#include "config/json.h"

namespace mote {

/// The `name`, `value` and `about` of each described variable of a scene, and of those that it includes.
Json describe_variables(const Json& scene);

/// An effect's summary and variables, by its name or its file.
Json describe_effect(const std::string& name_or_file);

/// The name and summary of every effect that is known by name.
Json describe_effects();

}  // namespace mote
