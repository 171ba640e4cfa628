#pragma once

#include <set>

#include "bake/recipe.h"
#include "os/report.h"

namespace mote {

struct BakeResult {
    /// The grids that it made or changed.
    std::set<std::string> changed;
    /// The times between which the recipe's keys change the result. If it has none, the first is the later.
    std::pair<double, double> animated_span;
};

/// Applies a recipe's layers in order, with their keyed values as at `time`.
BakeResult bake(const Recipe& recipe, VoxelShape& shape, Report& report, double time = 0);

}  // namespace mote
