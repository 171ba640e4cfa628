#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>

namespace mote::gl {

struct Api;
class Driver;

enum class Backend : std::uint8_t { automatic, egl, osmesa };

constexpr std::array<std::string_view, 3> names_of(Backend /*unused*/) {
    return {"auto", "egl", "osmesa"};
}

/// Whether MOTE_EGL_DEVICE chooses a device.
bool has_chosen_device();
/// Whether the machine has the files of a GPU. If not, GL could only be software. This is told
/// without loading a driver, which takes a tenth of a second.
bool may_have_gpu();

/// An offscreen OpenGL 3.3 context, current on the thread that made it. Contexts nest: only the newest is current, and
/// destroying it makes the previous one current again.
class Context {
public:
    /// Tries an EGL device, surfaceless EGL, then OSMesa, as far as `backend` allows. If none works, a MachineError
    /// says what was tried and what to install. With an `egl_device`, or else one in the variable MOTE_EGL_DEVICE, only
    /// the EGL device of that number is tried.
    explicit Context(Backend backend, std::optional<int> egl_device = std::nullopt);
    Context(const Context&) = delete;
    Context& operator=(const Context&) = delete;
    ~Context();

    const Api& api() const { return *api_; }
    /// Such as "EGL surfaceless: llvmpipe (LLVM 15.0.6, 256 bits)".
    const std::string& description() const { return description_; }
    bool is_software() const;

private:
    std::unique_ptr<Driver> driver_;
    std::unique_ptr<Api> api_;
    std::string description_;
    const Context* previous_ = nullptr;
};

}  // namespace mote::gl
