#pragma once

#include "os/files.h"
#include "os/report.h"

namespace mote {

/// An inter-process lock that keeps apart runs which would write different content under the same names. Any number of
/// runs with the same `purpose` may hold it at once. It is released when a process ends, however that happens.
class FolderLock {
public:
    /// Blocks until the lock is free, with a warning if it must wait. Where the file system has no locks, it warns and
    /// goes on.
    FolderLock(const Path& file, std::string_view purpose, Report& report);
    FolderLock(const FolderLock&) = delete;
    FolderLock& operator=(const FolderLock&) = delete;
    ~FolderLock();

private:
    int descriptor_ = -1;
};

}  // namespace mote
