// Baking: evaluates a recipe's layers into the attribute and force grids of a voxel shape.
#pragma once

#include <set>

#include "bake/recipe.h"
#include "os/report.h"

namespace mote {

struct BakeResult {
    /// Names of the grids that baking created or changed.
    std::set<std::string> changed;
    /// The interval of time over which the recipe's keys change the result. With no keys, `first > second`.
    std::pair<double, double> animated_span;
};

/// Applies a recipe's layers in order, with their keyed values as at `time`.
BakeResult bake(const Recipe& recipe, VoxelShape& shape, Report& report, double time = 0);

}  // namespace mote
