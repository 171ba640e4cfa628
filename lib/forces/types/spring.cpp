// A damped spring by Hooke's law: a force of stiffness (|d| - length) along d, minus damping v, where d points from the
// particle to the anchor and v is the particle's velocity.
#include "forces/force.h"

#include "forces/force_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

void add_spring(const ForceInput& input, Vec3 anchor, float stiffness, float rest_length, float damping,
                ForceAccumulator& accumulator) {
    for (std::size_t slot = 0; slot < input.count; slot += lanes) {
        const Floats3 toward = all(anchor) - position_at(input, slot);
        const Floats stretch = all(1) - all(rest_length) * inverse_length(dot(toward, toward));
        const Floats mass = load(input.mass + slot);
        accumulate((all(stiffness) * stretch / mass) * toward, accumulator.acceleration, slot);
        add_drag(all(damping) / mass, all(Vec3{}), accumulator, slot);
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(add_spring);

namespace {

class Spring final : public Force {
    void declare_own(Parameters& parameters) override {
        parameters.add("position", position_, {"The anchor point that every particle is tied to.", "m"});
        parameters.add("stiffness", stiffness_,
                       {"Force for each metre that the spring is stretched. A spring whose period is under four steps "
                        "is unstable.",
                        "N/m", at_least(0)});
        parameters.add("length", length_,
                       {"Rest length of the spring, at which it exerts no force.", "m", at_least(0)});
        parameters.add(
            "damping", damping_,
            {"Force that opposes a particle's motion, for each m/s of speed. Higher values stop oscillation sooner.",
             "N s/m", at_least(0)});
    }

    void add_to(const ForceInput& input, ForceAccumulator& accumulator) const override {
        HWY_DYNAMIC_DISPATCH(add_spring)(input, position_.at(input.time), stiffness_.at(input.time),
                                         length_.at(input.time), damping_.at(input.time), accumulator);
    }

    Keyed<Vec3> position_;
    Keyed<float> stiffness_{10};
    Keyed<float> length_;
    Keyed<float> damping_;
};

}  // namespace

TypeEntry<Force> spring_force() {
    return type_entry<Force, Spring>("spring", "Ties each particle to a point by Hooke's law.");
}

}  // namespace mote
#endif
