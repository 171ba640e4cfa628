// The folder in which runs keep voxelized shapes and checkpoints, and the tasks that a run finds due.
#pragma once

#include "cache/cache_records.h"

namespace mote {

struct ReuseSettings {
    bool force = false;
    double checkpoint_every = 60;
    std::optional<int> partition;

    void declare(Parameters& parameters) {
        parameters.add("force", force, {"Makes every result again, even those that are up to date."});
        parameters.add("checkpoint_every", checkpoint_every,
                       {"Wall-clock time between checkpoints of the simulation.", "s", at_least(0)});
        parameters.add(
            "partition", partition,
            About{
                "Simulates only this one of the systems' `partitions`. The first includes all else that is simulated.",
                "", at_least(1)}
                .otherwise("all"));
    }
};

/// One piece of work that is due.
struct Task {
    std::string stage;
    std::string what;
    std::string why;
};

/// Gathers frames by the reason why they are due.
class FrameTasks {
public:
    void add(int frame, const std::string& why) { frames_[why].insert(frame); }
    void list(const std::string& stage, std::vector<Task>& tasks) const;

private:
    std::map<std::string, std::set<int>> frames_;
};

/// A folder in which a run keeps what later runs can use: shapes and checkpoints.
struct Workspace {
    Path folder;
    const CacheKeys& cache_keys;
    ReuseSettings settings;
    /// Tells this run from others in the folder, and is the same when it is run again.
    std::string run_name;

    /// A workspace that is not writable is still read.
    bool is_writable() const { return can_keep_records_in(folder); }

    std::optional<std::string> why_outdated(const Path& file, const KeyInputs& inputs) const;

    /// A shape's voxels, and the times between which its recipe changes.
    struct KeptShape {
        VoxelShape shape;
        std::pair<double, double> animated_span;
    };

    /// The shape after `stage`: read from the workspace if it is current there, or else made by `make` and stored.
    KeptShape shape(const std::string& name, Stage stage, FunctionRef<KeptShape()> make, Report& report) const;
    void list_shape_tasks(const Scene& scene, const std::set<std::string>& shapes, std::vector<Task>& tasks) const;
};

}  // namespace mote
