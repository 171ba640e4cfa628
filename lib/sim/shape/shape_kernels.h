// SIMD kernels that run on every particle of a shape in every step: voxel forces, and finding changes of cell.
#pragma once

#include "forces/force.h"
#include "particles/particle_buffer.h"
#include "sim/shape/voxel_forces.h"
#include "world/shape_state.h"

namespace mote {

/// Where each particle is within the shape.
struct CellIndex {
    /// Adds its attributes to a table, which must outlive it.
    explicit CellIndex(ParticleBuffer& buffer)
        : cell(buffer.add_internal<Column3>("cell")),
          home(buffer.add_internal<Column<std::int32_t>>("voxel")),
          frame(buffer.add_internal<Column<std::int32_t>>("voxel_frame")) {}

    Column3& cell;  ///< Whole numbers.
    /// The voxel that it lives in, or the count of voxels if it is outside or crowded out.
    Column<std::int32_t>& home;
    Column<std::int32_t>& frame;  ///< The affine frame of its last voxel.
};

/// How a shape acts on the particles that are inside it.
struct ShapeCoupling {
    const VoxelForces& forces;
    const Pose& pose;  ///< At the start of the step.
    float shelter = 0;
    float follow = 0;
    std::int32_t outside = 0;
    float duration = 0;
    float elapsed = 0;  ///< Since the start of the step.
};

/// For particles inside the shape: scales the forces accumulated so far by 1 - `shelter`, adds the voxel's force, and
/// advects them with `follow` times the shape's velocity.
void add_voxel_forces(const ShapeCoupling& coupling, const ParticleBuffer& buffer, const CellIndex& where, Chunk chunk,
                      ForceAccumulator& accumulator);

/// Brings `where.cell` up to date. Lists in order the particles that are in a new cell, in one of `suspect`'s, or dead.
void find_movers(const AffineTable& index_from_world, const Box& suspect, const ParticleBuffer& buffer, Chunk chunk,
                 CellIndex& where, std::vector<std::uint32_t>& moved);

}  // namespace mote
