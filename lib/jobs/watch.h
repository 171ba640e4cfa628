// Renders a scene again whenever one of its files is saved, and keeps a page that plays the frames.
#pragma once

#include "io/guard/output_guard.h"
#include "os/frames.h"
#include "shot/retained.h"

namespace mote {

/// One rendering of the scene as it now stands.
struct WatchedPass {
    Retained& retained;
    OutputGuard& guard;  ///< A new one for each pass.
    /// Call before drawing, with the files that will be written.
    FunctionRef<void(const FramePattern& images, std::span<const int> frames)> begin;
    /// Call for each frame that has been written, from any thread.
    std::function<void(int frame)> written;
};

/// `input` is the scene's file, and the page goes in `folder`. An error in `load` or in `render` is shown, and the
/// watch goes on. Only a signal ends it.
[[noreturn]] void watch(const Path& input, const Path& folder, FunctionRef<Scene()> load,
                        FunctionRef<void(const Scene&, const WatchedPass&)> render, Report& report);

}  // namespace mote
