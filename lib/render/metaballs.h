// Particles as one field: the sum, for each, of (1 - d² / radius²)³.
#pragma once

#include "render/frame.h"

namespace mote {

/// The surface where the field reaches `threshold`, with the particles' colours and velocities.
Mesh metaball_surface(const ParticleLayer& layer, float threshold, std::optional<float> voxel_size);

/// The field as smoke, in which each particle hides as much as its sprite would. A few particles far from the rest do
/// not coarsen its voxels. Given `strays`, those that would have done so are copied there, and left out of the smoke.
VolumeInstance summed_density(const ParticleLayer& layer, std::optional<float> voxel_size, Particles* strays = nullptr);

}  // namespace mote
