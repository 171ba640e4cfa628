// How much of the machine this process may use. A scheduler or a container often grants less than the machine has.
#pragma once

#include <cstddef>
#include <optional>

#include "os/files.h"

namespace mote {

/// Each is empty where nothing sets a limit.
struct ResourceLimits {
    std::optional<int> cores;
    std::optional<std::size_t> bytes;
};

/// The tightest limits of Slurm's variables and of this process's cgroups and their ancestors. Both versions of
/// cgroups are read. `process` is the folder that holds the process's `cgroup` and `mountinfo`.
ResourceLimits read_resource_limits(const Path& process = "/proc/self");

/// The machine's memory in bytes, or the process's limit if that is less.
std::size_t usable_memory();

}  // namespace mote
