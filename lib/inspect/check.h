#pragma once

#include <span>

#include "config/json.h"
#include "os/report.h"

namespace mote {

/// Whether it is a recipe, and not a scene.
bool is_recipe(const Json& document);

/// Throws one InputError, with a line for each fault of a scene or recipe, and for each file of its that is missing.
/// A scene with no fault is then tried, for its warnings.
void check_file(const Path& path, std::span<const std::string> overrides, Report& report);

}  // namespace mote
