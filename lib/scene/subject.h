// Finds the points that the default camera keeps in view.
#pragma once

#include "scene/scene.h"

namespace mote {

/// How many files of a sequence the default camera reads, spread over the timeline.
constexpr std::size_t files_for_framing = 3;
/// About how many particles each emitter makes in a trial run.
constexpr double trial_particles_per_emitter = 4000;

/// What the default camera frames, at moments all through the timeline. It follows from the scene alone, so one frame,
/// the whole range and a cache all get the same camera.
///
/// Unless the camera names its `subject`, shapes, volumes and particle files are the subject, along with the positions
/// of other emitters. Without a shape, file or flow, so is the bulk of the particles in a thinned-out run of the
/// simulation. Solids count only where there is nothing else. `voxels_of` gives a volume's voxels at a frame.
std::vector<FramingSample> find_subject(const Scene& scene, const World& world,
                                        FunctionRef<const VoxelShape&(const std::string&, int)> voxels_of);

}  // namespace mote
