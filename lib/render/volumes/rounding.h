#pragma once

#include "math/color.h"
#include "render/camera.h"
#include "volume/voxel_set.h"

namespace mote {

struct LitVoxels {
    Affine model_from_index;
    VoxelSet voxels;
    std::vector<Rgba> values;
};

/// Voxels that are many pixels wide look like blocks when they are blended linearly. This splits them, once or twice,
/// toward a quadratic B-spline. Their total stays as it was.
void round_off(const View& view, const Affine& world_from_model, LitVoxels& lit);

}  // namespace mote
