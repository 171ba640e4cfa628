// Summaries of what files hold, as JSON and as text.
#pragma once

#include "config/json.h"
#include "os/report.h"

namespace mote {

/// What a voxel file, particle file, model, image, scene or recipe holds.
Json describe_file(const Path& path, Report& report);

/// A description as indented lines, for people.
std::string to_outline(const Json& description);

}  // namespace mote
