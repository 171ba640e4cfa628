#pragma once

#include <array>
#include <cstdint>

#include "os/files.h"

namespace mote {

/// A file as the file system described it at one moment. It tells whether the file has been touched since, even if its
/// bytes and its date were then put back, because no program can set a file's status-change time.
class FileStamp {
public:
    FileStamp() = default;
    /// The file need not exist.
    explicit FileStamp(Path path);

    const Path& path() const { return path_; }
    bool is_current() const { return FileStamp(path_).status_ == status_; }

private:
    Path path_;
    std::array<std::int64_t, 6> status_{};  ///< All zero for anything but a regular file.
};

}  // namespace mote
