// A smooth, closed surface around the particles of a liquid.
#pragma once

#include <optional>
#include <span>

#include "mesh/mesh.h"

namespace mote {

/// It stands for a cube as wide as its diameter.
struct LiquidParticle {
    Vec3 position;
    float radius = 0;
    Vec3 color;
    Vec3 velocity;
};

struct SurfacingRules {
    std::optional<float> voxel_size;
    float smoothing = 1;
    float droplets = 1;  ///< Multiplies the size of the drops that are drawn for lone particles.
};

struct ParticleSurface {
    Part part;  ///< With normals, colours and velocities.
    float voxel_size = 1;
    float spacing = 1;  ///< The usual diameter of the particles.
};

/// The particles must be finite, with radii above 0. Throws an InputError if the voxels are too fine for them.
ParticleSurface surface_around(std::span<const LiquidParticle> particles, const SurfacingRules& rules);

}  // namespace mote
