#pragma once

#include <initializer_list>
#include <string>

namespace mote::gl {

/// A library loaded at run time. It is never unloaded: drivers leave threads and exit handlers behind.
class SharedLibrary {
public:
    /// Loads the file that the environment variable names, or else the first of `names` that is there.
    /// Throws a MachineError with the loader's reason.
    SharedLibrary(const char* variable, std::initializer_list<const char*> names);

    template <class Function>
    Function function(const char* name) const {
        return reinterpret_cast<Function>(symbol(name));
    }

private:
    void* symbol(const char* name) const;

    void* handle_ = nullptr;
};

}  // namespace mote::gl
