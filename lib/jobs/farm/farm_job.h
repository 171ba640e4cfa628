// Splits a scene or a batch into steps for a render farm. A dry run of the tool itself tells what is missing.
#pragma once

#include <optional>
#include <span>

#include "config/json.h"
#include "os/report.h"

namespace mote {

struct FarmJob {
    /// The command that would do it all on one machine, with `mote-run`, `mote-voxelize` or `mote-bake` first.
    std::vector<std::string> command;
    Path directory;                     ///< The command's working directory.
    Path output;                        ///< Absolute.
    std::optional<std::string> frames;  ///< Only for a scene.
    int chunk = 0;
    std::vector<std::string> sbatch;
    std::optional<int> throttle;  ///< The most tasks of an array that may run at once.
    std::string clusters;         ///< As for Slurm's `--clusters`; empty for the local one.
    /// Applies to one submission only, so it is neither in `command` nor saved.
    bool force = false;

    /// Adds flags for the tool that the nodes run.
    void pass(std::span<const std::string> flags);
    /// Adds flags for sbatch, and takes `throttle` and `clusters` from them.
    void add_sbatch_flags(std::span<const std::string> flags);

    /// Whether its tasks are frames. Those of a folder of inputs are assets.
    bool is_scene() const;
    /// The scheduler's name for the job, shared by all jobs that write to one folder.
    std::string name() const;

    /// Saves the job in the output folder, for later status queries and resubmission.
    void save() const;
    static FarmJob load(const Path& output);
};

struct FarmStep {
    std::string name;
    std::vector<std::string> command;
    /// If not empty, the command runs once for each task, with the task as its last argument.
    std::vector<std::string> tasks;
    /// Whether it runs even if the step before it failed.
    bool always_runs = false;
};

struct FarmPlan {
    std::size_t total = 0;
    std::size_t done = 0;
    std::string missing;
    std::vector<FarmStep> steps;  ///< Each follows the one before.
};

/// Plans steps for the missing work only. Throws the tool's own error if the job is invalid, and passes on its
/// warnings.
FarmPlan plan_farm(const FarmJob& job, Report& report);

}  // namespace mote
