#pragma once

#include <set>

#include "bake/recipe.h"
#include "core/report.h"

namespace mote {

/// Applies a recipe's layers in order. Returns the names of the grids that it made or changed.
std::set<std::string> bake(const Recipe& recipe, VoxelShape& shape, Report& report);

}  // namespace mote
