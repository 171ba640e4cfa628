// A scene or a batch as steps for a farm. The tools themselves say what is missing, in a dry run.
#pragma once

#include <optional>

#include "config/json.h"

namespace mote {

struct FarmJob {
    /// The command that would do it all on one machine, with `mote-run`, `mote-voxelize` or `mote-bake` first.
    std::vector<std::string> command;
    Path directory;                     ///< Where that is run.
    Path output;                        ///< Absolute.
    std::optional<std::string> frames;  ///< Of a scene.
    int chunk = 0;
    std::vector<std::string> sbatch;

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

/// Only for what is missing. Throws the tool's own error if the job is wrong.
FarmPlan plan_farm(const FarmJob& job);

}  // namespace mote
