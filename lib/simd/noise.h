#pragma once

#include "math/random.h"
#include "simd/column.h"

namespace mote {

/// Octaves of simplex noise (fBm), each half the size of the last.
struct Fractal {
    float size = 1;  ///< Width of the largest blobs or swirls.
    int octaves = 1;
    float roughness = 0.5F;  ///< Amplitude of each octave relative to the last.
    RandomKey key;
};

/// Noise whose values are about uniform from 0 to 1, so that the fraction below 0.3 is near 30%.
Column<float> even_noise(const Column3& points, const Fractal& fractal);

/// Curl noise: divergence-free vectors, whose lengths have a root mean square of about 1.
Column3 swirling_noise(const Column3& points, const Fractal& fractal);

}  // namespace mote
