// Submits, queries and cancels farm jobs on Slurm. A step with tasks becomes a job array, and each step depends on the
// one before.
#pragma once

#include <chrono>
#include <map>

#include "jobs/farm/farm_job.h"

namespace mote {

/// A bash script that submits the steps, and prints a line for each. If one is refused, it cancels those before it.
std::string slurm_script(const FarmJob& job, const FarmPlan& plan);

/// Saves the job, runs its `slurm_script`, and returns what the script printed.
std::string submit_to_slurm(const FarmJob& job, const FarmPlan& plan);
/// How many of the job's tasks are in each state, such as "pending" or "running". Empty once all have ended.
/// A busy controller may not answer, so it asks again, ever less often, until it has waited for `patience`.
std::map<std::string, int> slurm_queue(const FarmJob& job, std::chrono::seconds patience = std::chrono::seconds(7));
void cancel_on_slurm(const FarmJob& job);

}  // namespace mote
