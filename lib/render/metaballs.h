// Metaballs (Blinn 1982), with a polynomial kernel of finite support. The field at a point is the sum over particles of
// (1 - d² / radius²)³, where d is the distance to the particle and is less than its radius.
#pragma once

#include "render/frame.h"

namespace mote {

/// The isosurface where the field reaches `threshold`, with the particles' colours and velocities.
SurfaceMesh metaball_surface(const ParticleLayer& layer, float threshold, std::optional<float> voxel_size);

/// The field as a density volume, in which each particle blocks as much light as its sprite would. A few outliers
/// (strays) far from the rest do not coarsen the voxels. If `strays` is given, the particles that would have done so
/// are copied there, and left out of the volume.
VolumeInstance summed_density(const ParticleLayer& layer, std::optional<float> voxel_size, Particles* strays = nullptr);

}  // namespace mote
