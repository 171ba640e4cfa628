#pragma once

#include <span>
#include <string>

#include "core/function_ref.h"
#include "core/watchdog.h"

namespace mote {

struct TaskResult {
    /// What the task returned; or if its process died, why.
    std::string text;
    bool died = false;
};

/// Runs tasks in long-lived child processes, each under a Watchdog. One that dies fails only its task, and is
/// replaced. `finished` runs in this process, in no fixed order; if it throws, the children are stopped.
///
/// The children are forked, so this process must not yet have run a parallel loop or made a GL context.
void run_in_workers(std::span<const std::size_t> tasks, const ReadLimits& limits,
                    FunctionRef<std::string(std::size_t)> work,
                    FunctionRef<void(std::size_t, const TaskResult&)> finished);

}  // namespace mote
