// Turbulence as octaves of curl noise (Bridson, Hourihan and Nordenstam 2007), an acceleration field with no
// divergence.
#include "forces/force.h"

#include "forces/force_inl.h"
#include "simd/noise_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

void add_octave(const ForceInput& input, float frequency, Vec3 shift, std::uint32_t seed, float strength,
                ForceAccumulator& accumulator) {
    for (std::size_t index = 0; index < input.count; index += lanes) {
        const Floats3 point = all(frequency) * position_at(input, index) + all(shift);
        accumulate(all(strength) * curl_noise(point, seed), accumulator.acceleration, index);
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(add_octave);

namespace {

class Turbulence final : public Force {
    void declare_own(Parameters& parameters) override {
        parameters.add("size", size_, {"Width of the largest swirls.", "m", at_least(1e-6)});
        parameters.add("strength", strength_, {"Root mean square acceleration of the largest swirls.", "m/s²"});
        parameters.add("octaves", octaves_,
                       {"Number of layers of swirls, each half the size of the one before.", "", between(1, 10)});
        parameters.add(
            "roughness", roughness_,
            {"Strength of each octave relative to the one before. Higher values strengthen the small swirls.", "",
             between(0, 2)});
        parameters.add(
            "evolution", evolution_,
            {"Rate at which the pattern of swirls changes. 0 freezes the pattern.", "swirls/s", between(0, 1e3)});
        parameters.add("seed", seed_, {"Random seed of the swirls. Each value gives a different pattern."});
    }

    void add_to(const ForceInput& input, ForceAccumulator& accumulator) const override {
        float frequency = 1 / (2 * size_);
        float strength = strength_.at(input.time);
        for (int octave = 0; octave < octaves_; ++octave) {
            Random random(input.key.child("turbulence"), static_cast<std::uint64_t>(seed_) * 16 + octave);
            const std::uint32_t pattern = random.bits();
            const Vec3 origin = random.in_cube();
            // Each octave drifts in its own direction.
            const Vec3 shift = origin + static_cast<float>(input.time * evolution_ / 2) * random.direction();
            HWY_DYNAMIC_DISPATCH(add_octave)(input, frequency, shift, pattern, strength, accumulator);
            frequency *= 2;
            strength *= roughness_;
        }
    }

    float size_ = 0.5F;
    Keyed<float> strength_{1};
    int octaves_ = 1;
    float roughness_ = 0.6F;
    float evolution_ = 0.5F;
    int seed_ = 0;
};

}  // namespace

TypeEntry<Force> turbulence_force() {
    return type_entry<Force, Turbulence>(
        "turbulence",
        "Accelerates particles by curl noise: divergence-free swirls that neither gather particles nor part them.");
}

}  // namespace mote
#endif
