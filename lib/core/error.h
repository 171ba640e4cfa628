#pragma once

#include <fmt/core.h>

#include <stdexcept>
#include <utility>

namespace mote {

/// The user can mend this: a bad flag, file or value. The message names file, place and cause. Tools exit 2.
class InputError : public std::runtime_error {
public:
    template <class... Args>
    explicit InputError(fmt::format_string<Args...> format, Args&&... args)
        : std::runtime_error(fmt::format(format, std::forward<Args>(args)...)) {}
};

/// The machine failed us: no GL, a full disk. Tools exit 3.
class MachineError : public std::runtime_error {
public:
    template <class... Args>
    explicit MachineError(fmt::format_string<Args...> format, Args&&... args)
        : std::runtime_error(fmt::format(format, std::forward<Args>(args)...)) {}
};

}  // namespace mote
