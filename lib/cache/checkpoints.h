// A checkpoint is a simulation's whole state, in the workspace's hidden folder. Its name is one of:
//     KEY.STEP.BUILD.RUN.checkpoint    of a run that is under way, or was cut short
//     KEY.STEP.BUILD.kept              of a finished run, for later frames to go on from
//     KEY.STEP.checkpoint              as release 1 wrote them
// KEY is the cache key of all that the motion depends on. Any run may resume from any checkpoint of its key, but treats
// only its own as obsolete once it has passed them.
#pragma once

#include <chrono>
#include <functional>

#include "cache/workspace.h"

namespace mote {

/// Version 2 added each emitter's id allocator, and what fluids keep of their sources. Version 3 holds each particle
/// table by the names of its attributes.
constexpr ArchiveFormat checkpoint_format{"checkpoint", 3};

/// Saves a simulation's whole state now and then, and resumes from it.
class Checkpoints {
public:
    struct Needs {
        /// The earliest time that would have to be simulated to again if the run ended now.
        std::function<double()> first_needed;
        /// The time whose state the frame after this run would go on from.
        double kept_time = 0;
        /// A larger state is not kept once the run is done.
        std::size_t max_kept_bytes = std::numeric_limits<std::size_t>::max();
    };

    /// The scene must outlive this. In a workspace that cannot be written, it only resumes.
    Checkpoints(const Workspace& workspace, const Scene& scene, Needs needs, Report& report);

    /// Resumes from the latest usable checkpoint that is not past `time`, or else starts a new simulation. `more`
    /// serializes the state that follows the simulation's, and must change nothing if it throws.
    std::unique_ptr<Simulation> start(const World& world, double time, Archive::Saver more);

    /// Saves a checkpoint if one is due: at `kept_time`, or once `checkpoint_every` has passed.
    void offer(Simulation& simulation, Archive::Saver more);

    /// Call once the run is done. Removes this run's checkpoints, and all of other runs' but the few that would cost
    /// most to make again.
    void finish();

private:
    struct Entry {
        Path file;
        std::string key;
        std::int64_t step = 0;
        std::string build;
        std::string owner;  ///< The run, or "kept".
    };

    /// All checkpoints in the folder, in order of step.
    std::vector<Entry> entries() const;
    bool is_own(const Entry& entry) const { return entry.key == key_ && entry.owner == owner_; }
    bool is_usable(const Entry& entry) const;
    Path save(Archive::Saver saver, std::int64_t step, const std::string& owner) const;
    std::int64_t step_at(double time) const;

    const Scene& scene_;
    Path folder_;
    KeyInputs inputs_;
    std::string key_;
    std::string owner_;
    ReuseSettings settings_;
    bool is_writable_;
    Needs needs_;
    Report& report_;
    Path kept_;
    std::chrono::steady_clock::time_point saved_ = std::chrono::steady_clock::now();
};

}  // namespace mote
