#pragma once

#include <map>
#include <string>

namespace mote {

/// The text of each recipe in configs/recipes, by its name. They are built in, so that they work from any folder.
std::map<std::string, std::string> preset_recipes();

}  // namespace mote
