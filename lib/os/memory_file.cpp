#include "os/memory_file.h"

#include <sys/mman.h>
#include <unistd.h>

#include <system_error>

#include "base/error.h"

namespace mote {

MemoryFile::MemoryFile(std::string_view bytes) : descriptor_(memfd_create("mote", MFD_CLOEXEC)) {
    if (descriptor_ < 0 || write(descriptor_, bytes.data(), bytes.size()) != std::ssize(bytes)) {
        const std::string cause = std::generic_category().message(errno);
        close(descriptor_);
        throw MachineError("cannot make a file in memory: {}", cause);
    }
}

MemoryFile::~MemoryFile() {
    close(descriptor_);
}

Path MemoryFile::path() const {
    return fmt::format("/proc/self/fd/{}", descriptor_);
}

}  // namespace mote
