// Scenes that are built on other scene files.
#pragma once

#include "scene/effects/variables.h"

namespace mote {

/// The scene's document laid over those of the files that its `include` names, each laid over those before it.
///
/// Objects merge key by key, and `null` removes an included key. Anything else is replaced whole: a list, an object of
/// another `type`, and a value with `keys`, `mean` or `over_life`. Each value keeps its source, so its paths
/// stay relative to its own file, and errors point there. `diagnostics` is as for `read_json_file`. `texts` override
/// the scene's own variables in an `include`.
Json merge_includes(const Json& scene, Diagnostics* diagnostics = nullptr, TextVariables texts = {});

}  // namespace mote
