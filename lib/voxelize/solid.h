#pragma once

#include "mesh/mesh.h"
#include "mesh/winding.h"
#include "volume/voxel_shape.h"
#include "voxelize/lattice.h"

namespace mote {

/// The inside of a mesh: where its winding number is more than a half, either way. So overlapping parts merge, holes
/// are capped, and a cavity whose wall faces into it stays empty.
class Solid {
public:
    /// `surface` is the mesh's voxels on the lattice.
    Solid(const Mesh& mesh, const Lattice& lattice, const VoxelSet& surface);
    Solid(const Solid&) = delete;
    Solid& operator=(const Solid&) = delete;

    /// The surface's shape with the inside added. Each new voxel has the values of the nearest surface voxel.
    VoxelShape filled(const VoxelShape& surface) const;
    DistanceBand distance_band() const;

private:
    double winding_at(Vec3i cell) const;
    void classify(Vec3i origin, int side, std::span<const Vec3i> near_surface, std::vector<Brick>& full,
                  std::vector<Vec3i>& mixed) const;
    Brick inside_of(Vec3i origin) const;

    Boxi cells_;
    double voxel_size_;
    const VoxelSet& surface_;
    Bvh tree_;  ///< In index space.
    WindingNumber winding_;
    VoxelSet voxels_;  ///< Surface and inside.
};

}  // namespace mote
