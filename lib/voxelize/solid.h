// Solid voxelization and signed distances, by the generalized winding number (see mesh/winding.h).
#pragma once

#include "mesh/mesh.h"
#include "mesh/winding.h"
#include "volume/filled_shape.h"
#include "voxelize/lattice.h"

namespace mote {

/// The interior of a mesh: where the absolute winding number exceeds 0.5. Overlapping parts therefore merge, holes are
/// capped, and a cavity whose wall faces into it stays empty.
class Solid {
public:
    /// `surface` is the mesh's voxels on the lattice.
    Solid(const Mesh& mesh, const Lattice& lattice, const VoxelSet& surface);
    Solid(const Solid&) = delete;
    Solid& operator=(const Solid&) = delete;

    /// The surface's shape with the inside added. Each new voxel has the values of the nearest surface voxel.
    FilledShape filled(VoxelShape surface) const;
    /// The narrow-band signed distance field of the interior's boundary.
    DistanceBand distance_band() const;

private:
    double winding_at(Vec3i cell) const;
    /// Whether no rim comes within `clearance` cells of a box.
    bool is_calm(const Boxi& box, int clearance) const;
    /// Subdivides a cube as an octree. Appends the bricks that are wholly inside to `full`, and the origins of those
    /// that need finer tests to `mixed`. `near_surface` has the origins of the surface bricks in the cube.
    void classify(Vec3i origin, int side, std::span<const Vec3i> near_surface, std::vector<Brick>& full,
                  std::vector<Vec3i>& mixed) const;
    /// Adds the interior cells of a pocket that lie in a cube to `inside`.
    void refine(const Boxi& cube, const Brick& pocket, Brick& inside) const;
    /// The interior cells of the brick at `origin`, without its surface voxels.
    Brick inside_of(Vec3i origin) const;

    Boxi cells_;
    double voxel_size_;
    const VoxelSet& surface_;
    Bvh tree_;  ///< In index space.
    WindingNumber winding_;
    Bvh rims_;         ///< The rims of holes, and the triangles that may have no voxels.
    VoxelSet voxels_;  ///< Surface and inside.
};

}  // namespace mote
