// Renders a folder of scenes against their golden images.
#pragma once

#include "inspect/regression/diff.h"
#include "render/renderer.h"
#include "scene/scene.h"

namespace mote {

struct GoldenJob {
    Path scenes;
    /// Each scene's images are in a folder here, named after it.
    Path goldens;
    /// Where to keep the renders. With none they are thrown away.
    std::optional<Path> renders;
    std::optional<std::string> frames;
    bool update = false;
    RenderOptions options;
    DiffSettings diff;
};

/// A scene that cannot be read or run fails alone. With `update`, the goldens that differ are replaced, and the
/// outcomes say how they had differed; then only such scenes count as `broken`.
struct GoldenResult {
    std::vector<Outcome> outcomes;
    std::size_t broken = 0;
};

GoldenResult test_goldens(const GoldenJob& job, FunctionRef<Scene(const Path&)> load, OutputGuard& guard,
                          Report& report);

}  // namespace mote
