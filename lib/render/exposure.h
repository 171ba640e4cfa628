// Antialiasing, motion blur and depth of field for solids and volumes, by accumulation (Haeberli and Akeley 1990). The
// frame is drawn several times and averaged. Each exposure samples one point of the pixel, one point of the lens and
// one moment of the shutter interval.
#pragma once

#include "render/frame.h"

namespace mote {

struct Exposure {
    View view;
    float delay = 0;         ///< Seconds from the frame's time.
    float threshold = 0.5F;  ///< For stochastic transparency and ray jitter; stratified from 0 to 1.
};

/// Returns an odd number of exposures. The last is their mean: the centre of the pixel, the lens and the shutter
/// interval.
std::vector<Exposure> exposures_of(const Frame& frame);

/// Whether even static objects are blurred, by depth of field or by the camera's motion.
bool blurs_all(const Frame& frame);

}  // namespace mote
