// Reads ZIP archives, such as 3MF and zipped COLLADA, through libzip.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "os/files.h"

struct zip;

namespace mote {

class ZipArchive {
public:
    explicit ZipArchive(const Path& path);

    /// Letter case and a leading slash do not matter. Empty if there is no such entry.
    std::optional<std::string> read(std::string_view name) const;
    std::vector<std::string> names() const;

private:
    std::unique_ptr<zip, void (*)(zip*)> archive_;
};

}  // namespace mote
