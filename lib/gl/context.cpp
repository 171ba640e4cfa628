#include "gl/context.h"

#include <algorithm>
#include <cstdlib>

#include "core/error.h"
#include "core/parallel.h"
#include "core/text.h"
#include "gl/api.h"
#include "gl/driver.h"

namespace mote::gl {
namespace {

struct Route {
    Backend backend;
    std::string_view name;
    std::unique_ptr<Driver> (*open)();
};

constexpr std::array<Route, 3> routes{{{Backend::egl, "EGL device", open_egl_device},
                                       {Backend::egl, "EGL surfaceless", open_egl_surfaceless},
                                       {Backend::osmesa, "OSMesa", open_osmesa}}};

thread_local const Context* current = nullptr;

}  // namespace

Context::Context(Backend backend) {
    // llvmpipe has its own threads, and this is the only way to limit them.
    setenv("LP_NUM_THREADS", std::to_string(thread_count()).c_str(), 0);
    if (current != nullptr) {
        current->driver_->release();
    }
    std::string tried;
    for (const Route& route : routes) {
        if (backend != Backend::automatic && backend != route.backend) {
            continue;
        }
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
