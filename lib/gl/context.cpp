#include "gl/context.h"

#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <functional>

#include "base/error.h"
#include "base/text.h"
#include "gl/api.h"
#include "gl/driver.h"
#include "os/parallel.h"

namespace mote::gl {
namespace {

struct Route {
    std::string name;
    std::function<std::unique_ptr<Driver>()> open;
};

std::optional<int> device_in_environment() {
    const char* const text = std::getenv("MOTE_EGL_DEVICE");
    if (text == nullptr || *text == '\0') {
        return std::nullopt;
    }
    const std::optional<int> number = parse_number<int>(text);
    if (!(number >= 0)) {
        throw InputError("MOTE_EGL_DEVICE: \"{}\" is not a device's number, such as 0", text);
    }
    return number;
}

std::vector<Route> routes_for(Backend backend, std::optional<int> device) {
    const Route osmesa{"OSMesa", open_osmesa};
    if (backend == Backend::osmesa) {
        return {osmesa};
    }
    if (const std::optional<int> chosen = device ? device : device_in_environment()) {
        return {{fmt::format("EGL device {}", *chosen), [=] { return open_numbered_egl_device(*chosen); }}};
    }
    std::vector<Route> routes{{"EGL device", open_egl_device}, {"EGL surfaceless", open_egl_surfaceless}};
    if (backend == Backend::automatic) {
        routes.push_back(osmesa);
    }
    return routes;
}

thread_local const Context* current = nullptr;

}  // namespace

bool has_chosen_device() {
    return device_in_environment().has_value();
}

bool may_have_gpu() {
    // Those of Mesa's drivers, of NVIDIA's, and of Windows under WSL.
    constexpr std::array devices{"/dev/dri", "/dev/nvidiactl", "/dev/dxg"};
    return std::ranges::any_of(devices, [](const char* path) { return access(path, F_OK) == 0; });
}

Context::Context(Backend backend, std::optional<int> egl_device) {
    // llvmpipe has its own threads, and this is the only way to limit them.
    setenv("LP_NUM_THREADS", std::to_string(thread_count()).c_str(), 0);
    if (current != nullptr) {
        current->driver_->release();
    }
    std::string tried;
    for (const Route& route : routes_for(backend, egl_device)) {
        try {
            std::unique_ptr<Driver> driver = route.open();
            api_ = std::make_unique<Api>(*driver);
            driver->make_current();
            const auto* const renderer = reinterpret_cast<const char*>(api_->GetString(GL_RENDERER));
            description_ = fmt::format("{}: {}", route.name, renderer != nullptr ? renderer : "unnamed");
            driver_ = std::move(driver);
            previous_ = std::exchange(current, this);
            return;
        } catch (const MachineError& error) {
            tried += fmt::format("  {}: {}\n", route.name, error.what());
        }
    }
    if (current != nullptr) {
        current->driver_->make_current();
    }
    throw MachineError(
        "no usable OpenGL. Tried:\n{}No display or GPU is needed. On Debian or Ubuntu, install one of:\n"
        "  for EGL:    apt-get install libegl1 libegl-mesa0 libgl1-mesa-dri\n"
        "  for OSMesa: apt-get install libosmesa6",
        tried);
}

Context::~Context() {
    driver_->release();
    current = previous_;
    if (current != nullptr) {
        current->driver_->make_current();
    }
}

bool Context::is_software() const {
    constexpr std::array<std::string_view, 5> names{"llvmpipe", "softpipe", "swrast", "swiftshader", "osmesa"};
    const std::string text = lower_case(description_);
    return std::ranges::any_of(names, [&](std::string_view name) { return text.find(name) != std::string::npos; });
}

}  // namespace mote::gl
