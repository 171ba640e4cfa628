// A scene or a batch as steps for a farm. The tools themselves say what is missing, in a dry run.
#pragma once

#include <optional>
#include <span>

#include "config/json.h"
#include "os/report.h"

namespace mote {

struct FarmJob {
    /// The command that would do it all on one machine, with `mote-run`, `mote-voxelize` or `mote-bake` first.
    std::vector<std::string> command;
    Path directory;                     ///< Where that is run.
    Path output;                        ///< Absolute.
    std::optional<std::string> frames;  ///< Of a scene.
    int chunk = 0;
    std::vector<std::string> sbatch;
    std::optional<int> throttle;  ///< The most tasks of an array that may run at once.
    std::string clusters;         ///< As for Slurm's `--clusters`; empty for the local one.
    /// It holds for one submission, so it is neither in the command nor saved.
    bool force = false;

    /// Adds flags for the tool that the nodes run.
    void pass(std::span<const std::string> flags);
    /// Adds flags for sbatch, and takes `throttle` and `clusters` from them.
    void add_sbatch_flags(std::span<const std::string> flags);

    bool is_scene() const { return Path(command.front()).filename() == "mote-run"; }
    /// The same for all jobs that write to one folder.
    std::string name() const;

    /// In the output folder, for later status and resubmission.
    void save() const;
    static FarmJob load(const Path& output);
};

struct FarmStep {
    std::string name;
    std::vector<std::string> command;
    /// If there are any, the command is run once for each, with it as a last word.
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

/// Only for what is missing. Throws the tool's own error if the job is wrong, and passes on its warnings.
FarmPlan plan_farm(const FarmJob& job, Report& report);

}  // namespace mote
