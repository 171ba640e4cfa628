// Runs a scene's stages incrementally: only results that are missing or outdated are made.
#pragma once

#include "cache/workspace.h"
#include "io/particles/particle_files.h"
#include "shot/retained.h"

namespace mote {

/// Declares what `simulate_to_cache` would write and read.
void guard_simulation(const Scene& scene, std::span<const int> frames, const Path& folder, ParticleFormat format,
                      OutputGuard& guard);

/// Writes the files of each simulated system and volume, unless they are there and current.
void simulate_to_cache(const Scene& scene, std::span<const int> frames, const Path& folder, ParticleFormat format,
                       const ReuseSettings& settings, Report& report, bool in_world_space = false,
                       const std::optional<Path>& source = {});

struct RunJob {
    std::vector<int> frames;
    Path folder;
    /// With none, the simulation runs as the frames are drawn.
    std::optional<Path> cache;
    /// Where shapes and checkpoints are kept, if there is no cache.
    Path workspace = folder;
    RenderOptions options;
    ReuseSettings reuse;
    bool draws = true;
    Retained* retained = nullptr;
    /// If given, called for each frame once its image is written, perhaps on another thread.
    std::function<void(int)> written;
};

struct RunPlan {
    std::vector<Task> tasks;
    std::vector<int> to_simulate;  ///< Into the cache.
    std::vector<int> partitions;   ///< Those that have any frame to simulate.
    std::vector<int> to_render;
};

/// Declares what the job would write. `guard_inputs` must follow.
void guard_run_outputs(const Scene& scene, const RunJob& job, OutputGuard& guard);

/// What `run_scene` would do. Writes nothing.
RunPlan plan_run(const Scene& scene, const RunJob& job, Report& report);
/// Simulates and renders what is due, and returns the plan that it carried out.
RunPlan run_scene(const Scene& scene, const RunJob& job, Report& report);

}  // namespace mote
