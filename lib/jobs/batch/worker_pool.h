// Tasks run in long-lived worker processes, so that one which crashes or hangs fails alone. A worker is this same
// program, started anew: a process that has threads cannot safely fork without an exec.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "base/function_ref.h"

namespace mote {

struct TaskResult {
    /// What the task returned; or if its process died, why.
    std::string text;
    bool died = false;
};

/// Starts this program with `arguments` for each worker, and it must then call `serve_tasks`. A worker that dies fails
/// only its task, and is replaced. `finished` is called in no fixed order; if it throws, the workers are stopped.
/// Neither a request nor an answer may hold a zero byte.
void run_in_workers(const std::vector<std::string>& arguments, std::span<const std::size_t> tasks,
                    FunctionRef<std::string(std::size_t)> request_of,
                    FunctionRef<void(std::size_t, const TaskResult&)> finished);

/// The number of threads that this process should use if it is a worker; or else nothing.
std::optional<int> worker_threads();

/// In a worker: answers each request, and ends the process once there are no more.
[[noreturn]] void serve_tasks(FunctionRef<std::string(const std::string& request)> answer_to);

/// For a worker's Watchdog: fails the present task with the message, and ends the process.
[[noreturn]] void abandon_task(const char* message);

}  // namespace mote
