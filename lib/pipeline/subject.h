#pragma once

#include "pipeline/scene.h"

namespace mote {

/// What the default camera frames, at moments all through the timeline. It follows from the scene alone, so one frame,
/// the whole range and a cache all get the same camera.
///
/// Shapes, volumes and particle files are the subject, along with the places where other emitters stand. Without a
/// shape, file or flow, so is the bulk of the particles in a thinned-out run of the simulation. Solids count only where
/// there is nothing else. `voxels_of` gives a volume's voxels at a frame.
std::vector<Glimpse> find_subject(const Scene& scene, const World& world,
                                  FunctionRef<const VoxelShape&(const std::string&, int)> voxels_of);

}  // namespace mote
