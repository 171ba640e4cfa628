#pragma once

#include <string>
#include <vector>

namespace mote {

struct ManPage {
    std::string name;
    std::string summary;
    std::string usage;  ///< What follows the name.
    std::vector<std::pair<std::string, std::string>> entries;

    std::string roff() const;
};

}  // namespace mote
