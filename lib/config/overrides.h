#pragma once

#include <span>
#include <string>

#include "config/json.h"

namespace mote {

/// Applies each `path.to.key=VALUE` in turn, as though the document had been written so. VALUE is JSON, or else a
/// string. A list item is `forces[0]` or `forces.0`, and the index just past the end adds one.
void apply_overrides(Json& document, std::span<const std::string> assignments);

}  // namespace mote
