#pragma once

#include <cstdlib>

#include "os/temporary_path.h"

namespace mote {

/// A new temporary folder, which is removed with all that is in it.
class ScratchFolder {
public:
    Path operator/(const Path& name) const { return folder_.path() / name; }

private:
    TemporaryPath folder_{[] {
        std::error_code error;
        std::string name = (std::filesystem::temp_directory_path(error) / "mote-XXXXXX").string();
        if (error || mkdtemp(name.data()) == nullptr) {
            throw MachineError("cannot make a temporary folder; see to TMPDIR: {}",
                               error ? error.message() : std::generic_category().message(errno));
        }
        return Path(name);
    }};
};

}  // namespace mote
