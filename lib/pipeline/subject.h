#pragma once

#include "pipeline/scene.h"

namespace mote {

/// What the default camera frames, at moments all through the timeline. It follows from the scene alone, so one frame,
/// the whole range and a cache all get the same camera.
///
/// Shapes and particle files are the subject, along with the places where other emitters stand. Without any, the
/// subject is the bulk of the particles in a thinned-out run of the simulation.
std::vector<Glimpse> find_subject(const Scene& scene, const World& world);

}  // namespace mote
