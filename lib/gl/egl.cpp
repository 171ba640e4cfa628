// Headless OpenGL contexts through EGL: on a device (EGL_EXT_platform_device), or on Mesa's surfaceless platform.
#define EGL_NO_X11
#include <EGL/egl.h>
#include <EGL/eglext.h>

#include <array>
#include <string_view>
#include <vector>

#include "base/error.h"
#include "gl/driver.h"
#include "gl/shared_library.h"

namespace mote::gl {
namespace {

struct Egl {
    SharedLibrary library{"MOTE_EGL_LIBRARY", {"libEGL.so.1"}};
    PFNEGLGETPROCADDRESSPROC get_procedure = library.function<PFNEGLGETPROCADDRESSPROC>("eglGetProcAddress");
    PFNEGLGETERRORPROC get_error = library.function<PFNEGLGETERRORPROC>("eglGetError");
    PFNEGLINITIALIZEPROC initialize = library.function<PFNEGLINITIALIZEPROC>("eglInitialize");
    PFNEGLBINDAPIPROC bind_api = library.function<PFNEGLBINDAPIPROC>("eglBindAPI");
    PFNEGLCHOOSECONFIGPROC choose_config = library.function<PFNEGLCHOOSECONFIGPROC>("eglChooseConfig");
    PFNEGLCREATECONTEXTPROC create_context = library.function<PFNEGLCREATECONTEXTPROC>("eglCreateContext");
    PFNEGLDESTROYCONTEXTPROC destroy_context = library.function<PFNEGLDESTROYCONTEXTPROC>("eglDestroyContext");
    PFNEGLMAKECURRENTPROC make_current = library.function<PFNEGLMAKECURRENTPROC>("eglMakeCurrent");

    template <class Function>
    Function extension(const char* name) const {
        const auto address = get_procedure(name);
        if (address == nullptr) {
            throw MachineError("no installed EGL driver offers {}", name);
        }
        return reinterpret_cast<Function>(address);
    }

    void require(bool succeeded, std::string_view call) const {
        if (!succeeded) {
            throw MachineError("{} failed with EGL error {:#x}", call, get_error());
        }
    }
};

class EglDriver final : public Driver {
public:
    EglDriver(const Egl& egl, EGLenum platform, void* device) : egl_(egl) {
        display_ =
            egl_.extension<PFNEGLGETPLATFORMDISPLAYEXTPROC>("eglGetPlatformDisplayEXT")(platform, device, nullptr);
        egl_.require(display_ != EGL_NO_DISPLAY, "eglGetPlatformDisplay");
        egl_.require(egl_.initialize(display_, nullptr, nullptr) == EGL_TRUE, "eglInitialize");
        egl_.require(egl_.bind_api(EGL_OPENGL_API) == EGL_TRUE, "eglBindAPI");

        constexpr std::array<EGLint, 5> wanted{EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE, EGL_OPENGL_BIT,
                                               EGL_NONE};
        EGLConfig config = nullptr;
        EGLint found = 0;
        egl_.choose_config(display_, wanted.data(), &config, 1, &found);
        egl_.require(found > 0, "eglChooseConfig");

        constexpr std::array<EGLint, 7> profile{EGL_CONTEXT_MAJOR_VERSION,
                                                major_version,
                                                EGL_CONTEXT_MINOR_VERSION,
                                                minor_version,
                                                EGL_CONTEXT_OPENGL_PROFILE_MASK,
                                                EGL_CONTEXT_OPENGL_CORE_PROFILE_BIT,
                                                EGL_NONE};
        context_ = egl_.create_context(display_, config, EGL_NO_CONTEXT, profile.data());
        egl_.require(context_ != EGL_NO_CONTEXT, "eglCreateContext for OpenGL 3.3");
    }

    // The display is not terminated: EGL hands the same one to every context in the process.
    ~EglDriver() override { egl_.destroy_context(display_, context_); }

    void make_current() const override {
        egl_.bind_api(EGL_OPENGL_API);
        egl_.require(egl_.make_current(display_, EGL_NO_SURFACE, EGL_NO_SURFACE, context_) == EGL_TRUE,
                     "eglMakeCurrent");
    }

    void release() const override { egl_.make_current(display_, EGL_NO_SURFACE, EGL_NO_SURFACE, EGL_NO_CONTEXT); }
    Procedure procedure(const char* name) const override { return egl_.get_procedure(name); }

private:
    Egl egl_;
    EGLDisplay display_ = EGL_NO_DISPLAY;
    EGLContext context_ = EGL_NO_CONTEXT;
};

std::vector<EGLDeviceEXT> devices_of(const Egl& egl) {
    constexpr EGLint max_devices = 32;
    std::vector<EGLDeviceEXT> devices(max_devices);
    EGLint count = 0;
    egl.extension<PFNEGLQUERYDEVICESEXTPROC>("eglQueryDevicesEXT")(max_devices, devices.data(), &count);
    devices.resize(count);
    return devices;
}

std::string text_of(const Egl& egl, EGLDeviceEXT device, EGLint name) {
    const char* const text = egl.extension<PFNEGLQUERYDEVICESTRINGEXTPROC>("eglQueryDeviceStringEXT")(device, name);
    return text != nullptr ? text : "";
}

bool is_software(const Egl& egl, EGLDeviceEXT device) {
    return text_of(egl, device, EGL_EXTENSIONS).find("device_software") != std::string::npos;
}

}  // namespace

std::unique_ptr<Driver> open_egl_device() {
    const Egl egl;
    std::string failure = "no device found";
    for (EGLDeviceEXT device : devices_of(egl)) {
        // Mesa lists its software renderer as a device, maybe ahead of a real one. The surfaceless platform reaches it.
        if (is_software(egl, device)) {
            continue;
        }
        try {
            return std::make_unique<EglDriver>(egl, EGL_PLATFORM_DEVICE_EXT, device);
        } catch (const MachineError& error) {
            failure = error.what();
        }
    }
    throw MachineError("{}", failure);
}

std::unique_ptr<Driver> open_numbered_egl_device(int number) {
    const Egl egl;
    const std::vector<EGLDeviceEXT> devices = devices_of(egl);
    if (number < std::ssize(devices)) {
        return std::make_unique<EglDriver>(egl, EGL_PLATFORM_DEVICE_EXT, devices[number]);
    }
    std::string list;
    for (std::size_t index = 0; index < devices.size(); ++index) {
        const std::string file = text_of(egl, devices[index], EGL_DRM_DEVICE_FILE_EXT);
        list += fmt::format("{}{} ({})", index > 0 ? ", " : "", index,
                            is_software(egl, devices[index]) ? "software"
                            : file.empty()                   ? "a GPU"
                                                             : file);
    }
    throw InputError("there is no EGL device {}; this machine has {}", number, list.empty() ? "none" : list);
}

std::unique_ptr<Driver> open_egl_surfaceless() {
    return std::make_unique<EglDriver>(Egl{}, EGL_PLATFORM_SURFACELESS_MESA, nullptr);
}

}  // namespace mote::gl
