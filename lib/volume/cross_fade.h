#pragma once

#include "volume/voxel_shape.h"

namespace mote {

/// Turns one moving volume into another on the same lattice, as `progress` goes from 0 to 1. Where they have a mean
/// velocity, the change passes through them as a front, from upstream to downstream. Only a band is then a blend of the
/// two, and that band drifts with the smoke.
VoxelShape cross_fade(const VoxelShape& from, const VoxelShape& to, float progress);

}  // namespace mote
