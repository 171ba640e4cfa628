// Light on voxels that are too thick to be lit at their centres from a coarser grid.
//
// A lamp's grid blurs shadows over a few voxels, which would darken a dense surface by its own shadow. So the last
// stretch to each thick voxel is marched through the voxels themselves. And the camera sees only a thick voxel's near
// side, so its light is taken from there.
#pragma once

#include "render/transport/light_field.h"

namespace mote {

/// A batch of a volume's voxels, in their order.
struct VoxelBatch {
    const VoxelSet* voxels = nullptr;
    const Column<float>* extinction = nullptr;  ///< Of every voxel, per metre.
    std::size_t first = 0;                      ///< The number of the batch's first voxel.
    Affine index_from_world;
    float seen = 1;  ///< Multiplies the extinction for the camera.
    Vec3 shadow;     ///< Likewise for lights, in each channel.

    /// The optical depth from the lamp to the part of each voxel that the camera sees.
    std::vector<Float4> optical_depths(const DirectLamp& source, const Camera& camera, const Column3& positions) const;
    /// The point of a field that lights that part. `eye` is the unit vector toward the camera, and `g` the anisotropy.
    Vec3 seen_point(std::size_t index, Vec3 position, Vec3 eye, float g, const CellLattice& field) const;
};

}  // namespace mote
