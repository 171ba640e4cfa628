#pragma once

#include <span>

#include "config/json.h"

namespace mote {

/// Whether it is a recipe, and not a scene.
bool is_recipe(const Json& document);

/// Throws one InputError, with a line for each fault of a scene or recipe, and for each file of its that is missing.
void check_file(const Path& path, std::span<const std::string> overrides);

}  // namespace mote
