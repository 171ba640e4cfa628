#include "gl/api.h"

#include "base/error.h"
#include "gl/driver.h"

namespace mote::gl {
namespace {

template <class Function>
void load(const Driver& driver, const char* name, Function& function) {
    function = reinterpret_cast<Function>(driver.procedure(name));
    if (function == nullptr) {
        throw MachineError("the driver has no {}", name);
    }
}

}  // namespace

Api::Api(const Driver& driver) {
#define MOTE_GL_LOAD(Type, name) load(driver, "gl" #name, name);
    MOTE_GL_FUNCTIONS(MOTE_GL_LOAD)
#undef MOTE_GL_LOAD
}

void Api::check(std::string_view doing) const {
    if (const GLenum error = GetError(); error != GL_NO_ERROR) {
        throw MachineError("OpenGL failed while {}: {}", doing,
                           error == GL_OUT_OF_MEMORY ? "out of memory" : fmt::format("error {:#x}", error));
    }
}

}  // namespace mote::gl
