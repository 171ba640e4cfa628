// Solids and volumes are antialiased and blurred by drawing them several times, each through one point of the pixel
// and of the lens, at one moment of the shutter.
#pragma once

#include "render/frame.h"

namespace mote {

struct Exposure {
    View view;
    float delay = 0;         ///< Seconds from the frame's time.
    float threshold = 0.5F;  ///< Spread evenly from 0 to 1 over the exposures.
};

/// An odd number of them, whose mean is the last: the middle of pixel, lens and shutter.
std::vector<Exposure> exposures_of(const Frame& frame);

/// Whether even a thing that stands still is blurred.
bool blurs_all(const Frame& frame);

}  // namespace mote
