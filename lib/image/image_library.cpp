#include "image/image_library.h"

#include <dlfcn.h>

#include "os/files.h"

namespace mote {
namespace {

const ImageLibrary* load() {
    // The plug-in lies below the folder of libmote.so.
    Dl_info self{};
    dladdr(reinterpret_cast<void*>(&load), &self);
    const Path module = Path(self.dli_fname).parent_path() / "mote/images.so";
    void* const handle = dlopen(module.c_str(), RTLD_LAZY | RTLD_LOCAL);
    void* const entry = handle != nullptr ? dlsym(handle, "mote_image_library") : nullptr;
    if (entry == nullptr) {
        throw MachineError("cannot load the module that reads and writes images: {}", dlerror());
    }
    return reinterpret_cast<const ImageLibrary* (*)()>(entry)();
}

}  // namespace

const ImageLibrary& image_library() {
    static const ImageLibrary* const library = load();
    return *library;
}

}  // namespace mote
