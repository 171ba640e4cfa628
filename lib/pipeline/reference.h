#pragma once

#include <map>
#include <string>

namespace mote {

/// The files that come from the declared parameters, by their path in the project: schemas and the reference manual.
std::map<std::string, std::string> reference_files();

}  // namespace mote
