#pragma once

#include <cstdlib>

#include "core/files.h"

namespace mote {

/// A new temporary folder, which is removed with all that is in it.
class ScratchFolder {
public:
    ScratchFolder() {
        std::error_code error;
        std::string name = (std::filesystem::temp_directory_path(error) / "mote-XXXXXX").string();
        if (error || mkdtemp(name.data()) == nullptr) {
            throw MachineError("cannot make a temporary folder; see to TMPDIR: {}",
                               error ? error.message() : std::generic_category().message(errno));
        }
        path_ = name;
    }
    ScratchFolder(const ScratchFolder&) = delete;
    ScratchFolder& operator=(const ScratchFolder&) = delete;
    ~ScratchFolder() {
        std::error_code ignored;
        std::filesystem::remove_all(path_, ignored);
    }

    Path operator/(const Path& name) const { return path_ / name; }

private:
    Path path_;
};

}  // namespace mote
