// Validates a scene or a recipe without running it.
#pragma once

#include <span>

#include "config/json.h"
#include "os/report.h"

namespace mote {

/// Whether the document is a recipe, and not a scene.
bool is_recipe(const Json& document);

/// Throws one InputError, with a line for each error in the scene or recipe and for each missing file that it names. A
/// scene with no error then gets a trial run, for its warnings.
void check_file(const Path& path, std::span<const std::string> overrides, Report& report);

}  // namespace mote
