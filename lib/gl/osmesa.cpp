// Software OpenGL contexts through OSMesa. Mesa 25.1 dropped OSMesa and its header, so the few names we need are
// declared here.
#include <GL/glcorearb.h>

#include <array>
#include <cstdint>

#include "base/error.h"
#include "gl/driver.h"
#include "gl/shared_library.h"

namespace mote::gl {
namespace {

constexpr int osmesa_format = 0x22;
constexpr int osmesa_profile = 0x33;
constexpr int osmesa_core_profile = 0x34;
constexpr int osmesa_major_version = 0x36;
constexpr int osmesa_minor_version = 0x37;

class OsMesaDriver final : public Driver {
public:
    OsMesaDriver() {
        constexpr std::array<int, 9> attributes{osmesa_format,
                                                GL_RGBA,
                                                osmesa_profile,
                                                osmesa_core_profile,
                                                osmesa_major_version,
                                                major_version,
                                                osmesa_minor_version,
                                                minor_version,
                                                0};
        context_ = library_.function<Create>("OSMesaCreateContextAttribs")(attributes.data(), nullptr);
        if (context_ == nullptr) {
            throw MachineError("it cannot make an OpenGL 3.3 context");
        }
    }

    ~OsMesaDriver() override { destroy_(context_); }

    void make_current() const override {
        if (make_current_(context_, &window_, GL_UNSIGNED_BYTE, 1, 1) == GL_FALSE) {
            throw MachineError("OSMesaMakeCurrent failed");
        }
    }

    void release() const override { make_current_(nullptr, nullptr, 0, 0, 0); }
    Procedure procedure(const char* name) const override { return get_procedure_(name); }

private:
    using Create = void* (*)(const int*, void*);
    using Destroy = void (*)(void*);
    using MakeCurrent = GLboolean (*)(void*, void*, GLenum, GLsizei, GLsizei);
    using GetProcedure = Procedure (*)(const char*);

    SharedLibrary library_{"MOTE_OSMESA_LIBRARY", {"libOSMesa.so.8", "libOSMesa.so.6"}};
    Destroy destroy_ = library_.function<Destroy>("OSMesaDestroyContext");
    MakeCurrent make_current_ = library_.function<MakeCurrent>("OSMesaMakeCurrent");
    GetProcedure get_procedure_ = library_.function<GetProcedure>("OSMesaGetProcAddress");
    void* context_ = nullptr;
    /// OSMesa demands a window. One pixel will do, since all drawing goes to framebuffer objects.
    mutable std::uint32_t window_ = 0;
};

}  // namespace

std::unique_ptr<Driver> open_osmesa() {
    return std::make_unique<OsMesaDriver>();
}

}  // namespace mote::gl
