// The stages that work on a scene.
#pragma once

#include "core/frames.h"
#include "particles/particle_files.h"
#include "pipeline/scene.h"
#include "render/renderer.h"

namespace mote {

/// Writes the files of each simulated system and volume for each frame, and for any frames before that its look needs.
void simulate_to_cache(const Scene& scene, std::span<const int> frames, const Path& folder, ParticleFormat format,
                       Report& report);

struct RenderJob {
    std::vector<int> frames;
    FramePattern images;
    /// Where `simulate_to_cache` wrote. Without one, the simulation runs as the frames are drawn.
    std::optional<Path> cache;
    RenderOptions options;
};

void render_frames(const Scene& scene, const RenderJob& job, Report& report);

}  // namespace mote
