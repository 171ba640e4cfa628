// The forces within voxels, in index space. r is a particle's offset from its voxel's centre, and v its velocity
// relative to the shape.
//
// Linear:      a is constant.
// Drag:        a = -k v.
// Attraction:  a = -μ r / (|r|² + ε²)^1.5. The softening ε keeps a close pass from flinging the particle out.
// Turning:     M is one step's rotation and widening about the axis, so the path that the voxel wants has the
//              velocity u = (M r - r) / dt + drift. The velocity becomes M v + grip (u - M v). A particle in step
//              has M v = u, so it keeps to an exact circle or helix at any step rate; others are drawn into step at
//              the rate of the turn, which lets a feathered force fade out smoothly.
#pragma once

#include "math/random.h"
#include "simd/column.h"
#include "volume/attributes.h"

namespace mote {

constexpr float attraction_softening = 0.15F;

/// One row for each voxel and a last row of no force, for particles outside. A term that no voxel has is empty.
struct VoxelForces {
    Column3 linear;
    Column<float> attraction;
    Column<float> drag;
    Column3 axis;  ///< A unit vector, or zero.
    /// M - 1 across the axis, as a complex number. Leaving out the 1 keeps slow turns precise.
    Column<float> turn_real;
    Column<float> turn_imaginary;
    Column<float> grip;
    Column<float> drift;  ///< Along the axis.

    VoxelForces() = default;
    VoxelForces(const VoxelShape& shape, float step_duration);

    bool empty() const { return linear.empty() && attraction.empty() && drag.empty() && axis.empty(); }
    /// The velocity with which a particle born at `offset` joins in the voxel's orbit or turn.
    Vec3 velocity_at_birth(std::size_t voxel, Vec3 offset, float step_duration, Random& random) const;
};

}  // namespace mote
