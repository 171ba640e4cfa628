#pragma once

#include "os/files.h"

namespace mote {

/// Gives bytes in memory a path, for a library that reads only files. The path lasts as long as this does.
class MemoryFile {
public:
    explicit MemoryFile(std::string_view bytes);
    MemoryFile(const MemoryFile&) = delete;
    MemoryFile& operator=(const MemoryFile&) = delete;
    ~MemoryFile();

    Path path() const;

private:
    int descriptor_;
};

}  // namespace mote
