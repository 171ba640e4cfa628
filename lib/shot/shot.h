// Renders a scene's frames, without checking whether their images are already up to date.
#pragma once

#include "os/frames.h"
#include "render/renderer.h"
#include "shot/frame_source.h"

namespace mote {

struct RenderJob {
    std::vector<int> frames;
    FramePattern images;
    /// Where `mote simulate` wrote. Without one, the simulation runs as the frames are drawn.
    std::optional<Path> cache;
    RenderOptions options;
    Reuse reuse;
    /// If given, called for each frame once its file is written, perhaps on another thread.
    std::function<void(int)> written;
};

/// Throws an InputError if the scene is empty, or holds what no frame could draw.
void require_drawable(const Scene& scene);
void render_frames(const Scene& scene, const RenderJob& job, Report& report);

}  // namespace mote
