// How a medium shares scattered light among directions.
#pragma once

#include <cmath>

namespace mote {

/// The Henyey-Greenstein phase function, scaled so that its mean over all directions is 1.
inline float henyey_greenstein(float g, float cosine) {
    const float base = 1 + g * g - 2 * g * cosine;
    return (1 - g * g) / (base * std::sqrt(base));
}

}  // namespace mote
