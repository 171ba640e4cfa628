#include "gl/shared_library.h"

#include <dlfcn.h>

#include <cstdlib>

#include "base/error.h"

namespace mote::gl {

SharedLibrary::SharedLibrary(const char* variable, std::initializer_list<const char*> names) {
    const char* const chosen = std::getenv(variable);
    std::string first_failure;
    for (const char* name : names) {
        handle_ = dlopen(chosen != nullptr && *chosen != '\0' ? chosen : name, RTLD_NOW | RTLD_LOCAL);
        if (handle_ != nullptr) {
            return;
        }
        first_failure = first_failure.empty() ? dlerror() : first_failure;
    }
    throw MachineError("{}", first_failure);
}

void* SharedLibrary::symbol(const char* name) const {
    void* const address = dlsym(handle_, name);
    if (address == nullptr) {
        throw MachineError("the library has no function {}", name);
    }
    return address;
}

}  // namespace mote::gl
