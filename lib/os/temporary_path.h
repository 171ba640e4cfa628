// SIGINT and SIGTERM end a tool at once, whatever it is in the middle of. That is safe, because every file appears
// whole or not at all; all that is left to do is to remove the temporary files.
#pragma once

#include "base/function_ref.h"
#include "os/files.h"

namespace mote {

/// A temporary file or folder, which is removed when this ends or the process is stopped.
class TemporaryPath {
public:
    /// `make` creates the file or folder, and returns its path.
    explicit TemporaryPath(FunctionRef<Path()> make);
    TemporaryPath(const TemporaryPath&) = delete;
    TemporaryPath& operator=(const TemporaryPath&) = delete;
    ~TemporaryPath();

    const Path& path() const { return path_; }

private:
    Path path_;
};

/// From now on, SIGINT and SIGTERM remove every `TemporaryPath`, print `final_message`, and then end the process as
/// they would have. A signal that is ignored stays ignored.
void stop_cleanly_on_signals(std::string final_message);

}  // namespace mote
