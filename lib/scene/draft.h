#pragma once

#include "scene/scene.h"

namespace mote {

/// A volume's keys with no upres, and with cells `factor` times as wide. A `resolution` ends up between `fewest` and
/// `most`, unless it was lower already.
Json coarsened(const Volume& volume, Json json, double factor, int fewest, int most = std::numeric_limits<int>::max());

/// A quick version of the same shot: half the size, simple shading, coarser fluids and clouds, and fewer, larger
/// particles.
Scene draft_of(const Scene& scene);

}  // namespace mote
