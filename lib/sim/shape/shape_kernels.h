// The two passes that visit every particle of a shape in every step.
#pragma once

#include "sim/motion.h"
#include "sim/shape/voxel_forces.h"

namespace mote {

/// Where a shape is at one tick, and how it moves from there to the next.
struct Pose {
    Affine world_from_index;
    Affine index_from_world;
    /// The velocity in the world of a point of the shape.
    Affine velocity_from_index;
};

/// Where each particle is within the shape.
struct Whereabouts {
    Column3 cell;  ///< Whole numbers.
    /// The voxel that it lives in, or the count of voxels if it is outside or crowded out.
    Column<std::int32_t> home;
};

/// Spares particles inside the shape the share `shelter` of the pull so far, then adds their voxel's force.
void add_voxel_forces(const VoxelForces& forces, const Pose& pose, float shelter, std::int32_t outside, float duration,
                      const Particles& particles, const Whereabouts& where, Chunk chunk, Pull& pull);

/// Brings `where.cell` up to date, and lists in order the particles that are in a new cell or past their life.
void find_movers(const Affine& index_from_world, const Particles& particles, Chunk chunk, Whereabouts& where,
                 std::vector<std::uint32_t>& moved, std::vector<std::uint32_t>& expired);

}  // namespace mote
