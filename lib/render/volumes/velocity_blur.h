#pragma once

#include "render/volumes/rounding.h"

namespace mote {

/// Motion blur within a volume: spreads each voxel evenly along its path, which is `seconds` times its velocity and
/// centred on the voxel. The integral of the values is preserved. `velocities` are in model space, one for each voxel.
void smear_along(std::span<const Vec3> velocities, float seconds, LitVoxels& lit);

}  // namespace mote
