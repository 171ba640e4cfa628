#pragma once

#include <string>
#include <vector>

#include "core/files.h"

namespace mote {

struct Finished {
    int exit = 0;  ///< For a signal, 128 plus its number.
    std::string output;
    std::string errors;
};

/// Runs a program to its end, without a shell, in `folder` if one is given. The first word is looked for on the PATH.
/// Throws a MachineError if it cannot be started.
Finished run_program(std::vector<std::string> words, const Path& folder = {});

/// As one word of a bash command.
std::string shell_quoted(std::string_view word);

}  // namespace mote
