// The exceptions that Mote throws. Each stands for an exit code of the tools.
#pragma once

#include <fmt/format.h>

#include <new>
#include <stdexcept>
#include <string>
#include <utility>

namespace mote {

/// An error that the user can fix: a bad flag, file or value. The message names the file, location and cause. Tools
/// exit 2.
class InputError : public std::runtime_error {
public:
    template <class... Args>
    explicit InputError(fmt::format_string<Args...> format, Args&&... args)
        : std::runtime_error(fmt::format(format, std::forward<Args>(args)...)) {}
};

/// A failure of the environment, such as no OpenGL or a full disk. Tools exit 3.
class MachineError : public std::runtime_error {
public:
    template <class... Args>
    explicit MachineError(fmt::format_string<Args...> format, Args&&... args)
        : std::runtime_error(fmt::format(format, std::forward<Args>(args)...)) {}
};

/// A failed allocation. Each caller that knows what the memory was for adds that on the way up. Tools exit 3.
class OutOfMemory : public std::bad_alloc {
public:
    explicit OutOfMemory(std::string message) : message_(std::move(message)) {}

    /// As in "systems.sparks: out of memory".
    OutOfMemory(const std::string& subject, const std::bad_alloc& cause) : message_(subject + ": " + text_of(cause)) {}

    const char* what() const noexcept override { return message_.c_str(); }

    static std::string text_of(const std::bad_alloc& error) {
        return dynamic_cast<const OutOfMemory*>(&error) != nullptr ? error.what() : "out of memory";
    }

private:
    std::string message_;
};

/// Runs `work`, and names `subject` as what asked for the memory if an allocation fails.
template <class Work>
auto naming_memory(const std::string& subject, const Work& work) {
    try {
        return work();
    } catch (const std::bad_alloc& error) {
        throw OutOfMemory(subject, error);
    }
}

}  // namespace mote
