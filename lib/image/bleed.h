#pragma once

#include <span>

#include "math/vec.h"

namespace mote {

/// Gives each pixel whose alpha is 0 the colour of the nearest that have some, so that a program which filters straight
/// RGBA draws no dark fringe. `Sample` has 8 or 16 bits.
template <class Sample>
void bleed_into_clear(Vec2i size, std::span<Sample> samples);

}  // namespace mote
