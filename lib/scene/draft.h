#pragma once

#include "scene/scene.h"

namespace mote {

/// A quick version of the same shot: half the size, simple shading, coarser fluids and clouds, and fewer, larger
/// particles.
Scene draft_of(const Scene& scene);

}  // namespace mote
