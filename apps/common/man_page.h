#pragma once

#include <string>
#include <vector>

namespace mote {

/// A tool's manual page, in section 1.
struct ManPage {
    std::string name;
    std::string summary;
    std::string usage;  ///< The synopsis, without the tool's name.
    std::vector<std::pair<std::string, std::string>> entries;

    std::string roff() const;
};

}  // namespace mote
