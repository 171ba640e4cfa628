#include <dlfcn.h>

#include "base/version.h"
#include "os/hash.h"

namespace mote {
namespace {

std::string digest_of_code() {
    Dl_info self{};
    dladdr(reinterpret_cast<void*>(&digest_of_code), &self);
    const Path file = self.dli_fname != nullptr ? self.dli_fname : "";
    // A program with the library linked in is named as it was called, which need not be a path.
    const bool is_library = file.filename().string().find(".so") != std::string::npos;
    return digest(digest_of_file(is_library ? file : "/proc/self/exe") +
                  digest_of_file(file.parent_path() / "mote/images.so"));
}

}  // namespace

const std::string& build_id() {
    static const std::string id = fmt::format("{}+{:.16}", version(), digest_of_code());
    return id;
}

}  // namespace mote
