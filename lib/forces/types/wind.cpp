// Wind as linear drag toward the air's velocity, which is velocity × (1 + gusts × n) for drifting simplex noise n.
#include "forces/force.h"

#include "forces/force_inl.h"
#include "simd/noise_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

void add_wind(const ForceInput& input, Vec3 velocity, float rate, float gusts, float frequency, Vec3 shift,
              std::uint32_t seed, ForceAccumulator& accumulator) {
    for (std::size_t slot = 0; slot < input.count; slot += lanes) {
        const Floats gust =
            gusts > 0 ? simplex_noise(all(frequency) * position_at(input, slot) + all(shift), seed) : all(0);
        add_drag(all(rate), (all(1) + all(gusts) * gust) * all(velocity), accumulator, slot);
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(add_wind);

namespace {

class Wind final : public Force {
    void declare_own(Parameters& parameters) override {
        parameters.add("velocity", velocity_, {"The air's mean velocity.", "m/s"});
        parameters.add("rate", rate_,
                       {"Rate at which particles take on the air's velocity: dv/dt = rate (air's velocity - v). Higher "
                        "values suit lighter particles.",
                        "1/s", at_least(0)});
        parameters.add(
            "gusts", gusts_,
            {"Standard deviation of the air's speed, as a fraction of the mean speed. 0 gives a steady wind.", "",
             at_least(0)});
        parameters.add("gust_size", gust_size_, {"Width of a gust.", "m", at_least(1e-6)});
        parameters.add("gust_time", gust_time_, {"Time that a gust takes to pass a fixed point.", "s", at_least(1e-3)});
    }

    void add_to(const ForceInput& input, ForceAccumulator& accumulator) const override {
        // Gusts travel in the wind's initial direction, so that a turn of the wind does not whirl them about.
        const Vec3 direction = normalized(velocity_.at(0) == Vec3{} ? Vec3{1, 0, 0} : velocity_.at(0));
        Random random(input.key.child("wind"), 0);
        const std::uint32_t pattern = random.bits();
        const Vec3 shift = random.in_cube() - static_cast<float>(input.time / (2 * gust_time_)) * direction;
        HWY_DYNAMIC_DISPATCH(add_wind)(input, velocity_.at(input.time), rate_.at(input.time), gusts_.at(input.time),
                                       1 / (2 * gust_size_), shift, pattern, accumulator);
    }

    Keyed<Vec3> velocity_{Vec3{1, 0, 0}};
    Keyed<float> rate_{1};
    Keyed<float> gusts_;
    float gust_size_ = 2;
    float gust_time_ = 1;
};

}  // namespace

TypeEntry<Force> wind_force() {
    return type_entry<Force, Wind>("wind", "Moving air that drags particles along, with gusts.");
}

}  // namespace mote
#endif
