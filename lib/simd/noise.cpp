// Fractal noise (fBm): octave n has 2^n times the first's frequency and roughness^n times its amplitude. The sum is
// normalised to the variance of one octave.
#include "simd/noise.h"

#include "os/parallel.h"

#include "math/math_inl.h"
#include "simd/noise_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

/// Sums octaves over a chunk: of simplex noise into `values`, or, if that is null, of curl noise into `vectors`.
void sum_octaves(const Column3& points, const Fractal& fractal, Chunk chunk, Column<float>* values, Column3* vectors) {
    float power = 0;
    float strength = 1;
    for (int octave = 0; octave < fractal.octaves; ++octave, strength *= fractal.roughness) {
        power += strength * strength;
    }
    strength = 1 / std::sqrt(power);
    float frequency = 1 / (2 * fractal.size);
    for (int octave = 0; octave < fractal.octaves; ++octave, strength *= fractal.roughness, frequency *= 2) {
        Random random(fractal.key, octave);
        const std::uint32_t seed = random.bits();
        const Floats3 shift = all(random.in_cube());
        for (std::size_t index = chunk.begin; index < chunk.end; index += lanes) {
            const Floats3 point = all(frequency) * load(points, index) + shift;
            if (values != nullptr) {
                store(load(&(*values)[index]) + all(strength) * simplex_noise(point, seed), &(*values)[index]);
            } else {
                store(load(*vectors, index) + all(strength) * curl_noise(point, seed), *vectors, index);
            }
        }
    }
    // The sum is close to normal, and this logistic curve is close to the normal distribution's CDF.
    constexpr float steepness = 1.7F;
    for (std::size_t index = chunk.begin; index < chunk.end && values != nullptr; index += lanes) {
        const Floats odds = exponential(FloatTag(), all(-steepness) * load(&(*values)[index]));
        store(all(1) / (all(1) + odds), &(*values)[index]);
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(sum_octaves);

constexpr std::size_t points_per_chunk = 2048;

Column<float> even_noise(const Column3& points, const Fractal& fractal) {
    Column<float> values(points.size());
    parallel_chunks(points.size(), points_per_chunk,
                    [&](Chunk chunk) { HWY_DYNAMIC_DISPATCH(sum_octaves)(points, fractal, chunk, &values, nullptr); });
    return values;
}

Column3 swirling_noise(const Column3& points, const Fractal& fractal) {
    Column3 vectors(points.size());
    parallel_chunks(points.size(), points_per_chunk,
                    [&](Chunk chunk) { HWY_DYNAMIC_DISPATCH(sum_octaves)(points, fractal, chunk, nullptr, &vectors); });
    return vectors;
}

}  // namespace mote
#endif
