// SIGINT and SIGTERM end a tool at once, whatever it is in the middle of. That is safe, because every file appears
// whole or not at all; all that is left to do is to remove the drafts.
#pragma once

#include "base/function_ref.h"
#include "os/files.h"

namespace mote {

/// A temporary file or folder, which is removed when this ends or the process is stopped.
class TemporaryPath {
public:
    /// `make` makes it, and returns its path.
    explicit TemporaryPath(FunctionRef<Path()> make);
    TemporaryPath(const TemporaryPath&) = delete;
    TemporaryPath& operator=(const TemporaryPath&) = delete;
    ~TemporaryPath();

    const Path& path() const { return path_; }

private:
    Path path_;
};

/// From now on those two signals remove all litter, print `last_words`, and then end the process as they would have.
/// One that is ignored stays so.
void stop_cleanly_on_signals(std::string last_words);

}  // namespace mote
