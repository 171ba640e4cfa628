#pragma once

#include "common/dry_run_flags.h"
#include "jobs/batch/batch.h"

namespace mote {

/// The flags of every tool that converts files and folders.
class BatchFlags {
public:
    BatchFlags(Tool& tool, const std::string& input_help);

    /// Converts, and prints the result.
    Exit run(const Conversion& conversion, Report& report) const;

private:
    Tool& tool_;
    std::vector<Path> inputs_;
    Path output_;
    BatchSettings settings_;
    DryRunFlags dry_;
};

/// Runs a batch, or only plans it, and prints the result. In a worker process it serves the batch instead.
Exit run_batch(const BatchJob& job, const DryRunFlags& dry, OutputGuard& guard, Report& report);

}  // namespace mote
