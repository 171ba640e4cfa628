#include "os/resource_limits.h"

#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <sstream>

#include "base/text.h"

namespace mote {
namespace {

/// Reads a file of /proc or /sys; empty if it is missing. Such files report no true size, so `read_file` cannot read
/// them.
std::string kernel_text(const Path& file) {
    std::ostringstream text;
    text << std::ifstream(file).rdbuf();
    return text.str();
}

/// Empty for "max" and -1, which stand for no limit.
std::optional<double> positive_number(std::string_view text, std::size_t word = 0) {
    const std::vector<std::string_view> all = words(text);
    const std::optional<double> number = word < all.size() ? parse_number<double>(all[word]) : std::nullopt;
    return number > 0 ? number : std::nullopt;
}

std::optional<double> variable(const char* name) {
    const char* const value = std::getenv(name);
    return positive_number(value != nullptr ? value : "");
}

template <class T>
void lower(std::optional<T>& limit, std::optional<double> value) {
    // Version 1 of cgroups writes a number near 2^63 for no limit.
    constexpr double unlimited = std::is_same_v<T, int> ? 1e6 : 1e18;
    if (value && *value < unlimited) {
        const auto whole = static_cast<T>(std::ceil(*value));
        limit = std::min(limit.value_or(whole), whole);
    }
}

void read_group(const Path& group, ResourceLimits& limits) {
    const std::string cpu = kernel_text(group / "cpu.max") + kernel_text(group / "cpu.cfs_quota_us") + " " +
                            kernel_text(group / "cpu.cfs_period_us");
    if (const auto quota = positive_number(cpu), period = positive_number(cpu, 1); quota && period) {
        lower(limits.cores, *quota / *period);
    }
    for (const char* name : {"memory.max", "memory.limit_in_bytes"}) {
        lower(limits.bytes, positive_number(kernel_text(group / name)));
    }
}

bool lists(std::string_view list, std::string_view item) {
    return std::ranges::count(split(list, ','), item) > 0;
}

/// The process's group within one hierarchy, from lines such as "4:cpu,cpuacct:/job". Version 2 names no controller.
std::optional<Path> group_in(std::string_view memberships, bool is_version_2, std::string_view mount_options) {
    for (const std::string_view line : split(memberships, '\n')) {
        const std::vector<std::string_view> fields = split(line, ':');
        if (fields.size() >= 3 &&
            (is_version_2 ? fields[1].empty() : lists(mount_options, split(fields[1], ',').front()))) {
            return line.substr(fields[0].size() + fields[1].size() + 2);
        }
    }
    return std::nullopt;
}

void read_control_groups(const Path& process, ResourceLimits& limits) {
    const std::string memberships = kernel_text(process / "cgroup");
    const std::string mounts = kernel_text(process / "mountinfo");
    for (const std::string_view line : split(mounts, '\n')) {
        // ID PARENT DEVICE ROOT MOUNT_POINT ... - TYPE SOURCE OPTIONS
        const std::vector<std::string_view> fields = words(line);
        const std::string_view type = fields.size() >= 10 ? fields[fields.size() - 3] : "";
        const std::optional<Path> own =
            type.starts_with("cgroup") ? group_in(memberships, type == "cgroup2", fields.back()) : std::nullopt;
        if (!own) {
            continue;
        }
        Path group = fields[4];
        read_group(group, limits);
        for (const Path& step : own->lexically_relative(fields[3])) {
            if (step == "..") {
                break;
            }
            read_group(group /= step, limits);
        }
    }
}

}  // namespace

ResourceLimits read_resource_limits(const Path& process) {
    constexpr double megabyte = 1 << 20;
    ResourceLimits limits;
    read_control_groups(process, limits);
    lower(limits.cores, variable("SLURM_CPUS_PER_TASK"));
    if (const std::optional<double> per_node = variable("SLURM_MEM_PER_NODE")) {
        lower(limits.bytes, megabyte * *per_node);
    } else if (const std::optional<double> per_core = variable("SLURM_MEM_PER_CPU")) {
        const double cores = variable("SLURM_CPUS_PER_TASK").value_or(variable("SLURM_CPUS_ON_NODE").value_or(1));
        lower(limits.bytes, megabyte * *per_core * cores);
    }
    return limits;
}

std::size_t usable_memory() {
    const auto installed = static_cast<std::size_t>(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGESIZE);
    return std::min(installed, read_resource_limits().bytes.value_or(installed));
}

}  // namespace mote
