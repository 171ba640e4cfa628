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

/// Voxels that are many pixels wide look blocky under trilinear interpolation. This subdivides them, once or twice,
/// towards a quadratic B-spline. The integral of their values is preserved. `widest_voxel` is in pixels. Returns
/// whether it subdivided them.
bool round_off(const View& view, const Affine& world_from_model, LitVoxels& lit, double widest_voxel = 6);

/// Filters the values over their neighbours, so that sharp edges in thick smoke show no stair steps. An `amount` of 1
/// gives the values of a cubic B-spline through the voxels. Their sum is preserved.
void smooth(float amount, LitVoxels& lit);

}  // namespace mote
