#pragma once

#include "pipeline/reuse/workspace.h"

namespace mote {

constexpr ArchiveFormat checkpoint_format{"checkpoint", 1};

/// Saves a simulation's whole state now and then, and resumes from it.
class Checkpoints {
public:
    /// `first_needed` gives the earliest time that would have to be simulated to again if the run ended now. The scene
    /// must outlive this.
    Checkpoints(const Workspace& workspace, const Scene& scene, std::function<double()> first_needed, Report& report);

    /// From the latest one that is not past `time`, or else from the beginning.
    std::unique_ptr<Simulation> start(const World& world, double time);
    /// Saves it, if that is due.
    void offer(Simulation& simulation);
    /// Once the run is done: removes those that it wrote or could have used, and any of other scenes.
    void clear();

private:
    Path file_of(std::int64_t step) const { return folder_ / fmt::format("{}.{}.checkpoint", key_, step); }
    std::int64_t step_at(double time) const;

    const Scene& scene_;
    Path folder_;
    std::string key_;
    ReuseSettings settings_;
    std::function<double()> first_needed_;
    Report& report_;
    std::set<std::int64_t> steps_;
    std::vector<Path> foreign_;
    std::chrono::steady_clock::time_point saved_ = std::chrono::steady_clock::now();
};

}  // namespace mote
