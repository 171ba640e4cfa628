// What EGL and OSMesa have in common. Private to this module.
#pragma once

#include <memory>
#include <string>

namespace mote::gl {

constexpr int major_version = 3;
constexpr int minor_version = 3;

/// Owns one OpenGL core context.
class Driver {
public:
    using Procedure = void (*)();

    Driver() = default;
    Driver(const Driver&) = delete;
    Driver& operator=(const Driver&) = delete;
    virtual ~Driver() = default;

    virtual void make_current() const = 0;
    virtual void release() const = 0;
    virtual Procedure procedure(const char* name) const = 0;
};

/// Each of these throws a MachineError with the reason if it cannot make a context.
std::unique_ptr<Driver> open_egl_device();
/// An InputError lists the devices if there is none of that number.
std::unique_ptr<Driver> open_numbered_egl_device(int number);
std::unique_ptr<Driver> open_egl_surfaceless();
std::unique_ptr<Driver> open_osmesa();

}  // namespace mote::gl
