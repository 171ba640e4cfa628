// Inverse-square attraction with Plummer softening: the acceleration is strength d / (|d|² + softening²)^(3/2), where d
// points from the particle to the attractor.
#include "forces/force.h"

#include "forces/force_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

void add_attraction(const ForceInput& input, Vec3 center, float strength, float softening,
                    ForceAccumulator& accumulator) {
    for (std::size_t slot = 0; slot < input.count; slot += lanes) {
        const Floats3 toward = all(center) - position_at(input, slot);
        const Floats inverse = inverse_length(dot(toward, toward) + all(softening * softening));
        accumulate((all(strength) * inverse * inverse * inverse) * toward, accumulator.acceleration, slot);
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(add_attraction);

namespace {

class Attractor final : public Force {
    void declare_own(Parameters& parameters) override {
        parameters.add("position", position_, {"The point that particles are attracted to.", "m"});
        parameters.add(
            "strength", strength_,
            {"Acceleration toward the attractor at a distance of 1 m. Below 0, particles are repelled.", "m³/s²"});
        parameters.add("softening", softening_,
                       {"Radius within which the attraction eases off. If the radius is too small, particles that pass "
                        "close by are flung away.",
                        "m", at_least(0)});
    }

    void add_own_guides(double time, Guides& guides) const override { guides.add_sphere(position_.at(time), 0.05F); }

    void add_to(const ForceInput& input, ForceAccumulator& accumulator) const override {
        HWY_DYNAMIC_DISPATCH(add_attraction)(input, position_.at(input.time), strength_.at(input.time), softening_,
                                             accumulator);
    }

    Keyed<Vec3> position_;
    Keyed<float> strength_{1};
    float softening_ = 0.02F;
};

}  // namespace

TypeEntry<Force> attractor_force() {
    return type_entry<Force, Attractor>("attractor", "Gravity toward a point, by the inverse square of the distance.");
}

}  // namespace mote
#endif
