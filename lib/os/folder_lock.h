#pragma once

#include "os/files.h"
#include "os/report.h"

namespace mote {

/// Keeps runs that would write different things under the same names out of each other's way. Any number with the same
/// `purpose` may hold it at once. It is let go of when a process ends, however that happens.
class FolderLock {
public:
    /// Waits its turn, saying so. Where the file system has no locks, it warns and goes on.
    FolderLock(const Path& file, std::string_view purpose, Report& report);
    FolderLock(const FolderLock&) = delete;
    FolderLock& operator=(const FolderLock&) = delete;
    ~FolderLock();

private:
    int descriptor_ = -1;
};

}  // namespace mote
