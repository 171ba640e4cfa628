// The stages that turn one file into one voxel file.
#pragma once

#include "bake/recipe.h"
#include "core/report.h"

namespace mote {

struct VoxelizeSettings;

void voxelize_to_file(const Path& model, const VoxelizeSettings& settings, const Path& output, Report& report);

/// Grids that the recipe does not touch are written just as they were.
void bake_to_file(const Path& input, const Recipe& recipe, const Path& output, Report& report);

}  // namespace mote
