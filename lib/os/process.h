// Starting child processes and waiting for them.
#pragma once

#include <spawn.h>

#include <optional>
#include <string>
#include <vector>

#include "base/function_ref.h"
#include "os/files.h"

namespace mote {

/// This process's environment variables, as NAME=VALUE.
std::vector<std::string> own_environment();

/// Starts a program without a shell; the first word is looked for on the PATH. `arrange` sets up its files. Returns 0,
/// or an `errno`.
int start_program(std::vector<std::string> words, FunctionRef<void(posix_spawn_file_actions_t&)> arrange,
                  pid_t& process, std::vector<std::string> environment = own_environment());

/// Waits for a child process to end. Returns its status as `waitpid` gives it, or nothing if that fails.
std::optional<int> wait_for(pid_t process);

struct Finished {
    int exit = 0;  ///< For a signal, 128 plus its number.
    std::string output;
    std::string errors;
};

/// Runs a program to its end, without a shell, in `folder` if one is given. The first word is looked for on the PATH.
/// Throws a MachineError if it cannot be started.
Finished run_program(const std::vector<std::string>& words, const Path& folder = {},
                     std::vector<std::string> environment = own_environment());

/// Quotes `word` so that bash reads it as one argument.
std::string shell_quoted(std::string_view word);

}  // namespace mote
