// Incremental conversion of many assets in worker processes.
#pragma once

#include "jobs/batch/conversions.h"

namespace mote {

struct BatchSettings {
    std::optional<FileName> html;
    bool force = false;
    std::optional<std::string> shard;

    void declare(Parameters& parameters);
};

struct BatchOutcome {
    std::size_t failed = 0;
    std::string summary;
};

struct BatchJob {
    const Conversion& conversion;
    std::vector<Path> inputs;
    Path output;
    BatchSettings settings;
    /// The arguments with which this program sets up the same conversion and calls `serve_batch`.
    std::vector<std::string> worker_arguments;
};

/// Converts one file in this process, with errors as exceptions. Folders or several files are a batch: they are
/// converted in worker processes into a mirrored tree under the output, whose `manifest.json` says how each went and
/// lets a later batch skip what is unchanged.
BatchOutcome convert_all(const BatchJob& job, OutputGuard& guard, Report& report);

/// What a batch would convert: the count of `assets`; the `index`, `input` and `why` of those that are `due`; and
/// whether it `has_shards` whose records are not yet in the manifest.
Json plan_conversion(const BatchJob& job, OutputGuard& guard);

/// A worker process's main loop: converts each asset that the parent sends.
[[noreturn]] void serve_batch(const Conversion& conversion);

}  // namespace mote
