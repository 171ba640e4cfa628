#pragma once

#include "math/random.h"
#include "simd/column.h"

namespace mote {

/// Layers of simplex noise, each half the size of the last.
struct Fractal {
    float size = 1;  ///< Width of the largest blobs or swirls.
    int octaves = 1;
    float roughness = 0.5F;  ///< Strength of each layer against the last.
    RandomKey key;
};

/// Values spread about evenly from 0 to 1, so that the share below 0.3 is near 30%.
Column<float> even_noise(const Column3& points, const Fractal& fractal);

/// Vectors with no divergence, whose lengths have a root mean square of about 1.
Column3 swirling_noise(const Column3& points, const Fractal& fractal);

}  // namespace mote
