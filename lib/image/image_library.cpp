#include "image/image_library.h"

#include <dlfcn.h>

#include "core/files.h"

namespace mote {
namespace {

const ImageLibrary* load() {
    // It is below the folder of our own library; or for a program with all of that linked in, below one beside its own.
    Dl_info self{};
    dladdr(reinterpret_cast<void*>(&load), &self);
    std::error_code ignored;
    Path module = Path(self.dli_fname).parent_path() / "mote/images.so";
    if (!std::filesystem::exists(module, ignored)) {
        module = std::filesystem::read_symlink("/proc/self/exe", ignored).parent_path() / "../lib/mote/images.so";
    }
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
