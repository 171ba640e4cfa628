// Linear drag: dv/dt = -rate v, where v is the particle's velocity.
#include "forces/force.h"

namespace mote {
namespace {

class Drag final : public Force {
    void declare_own(Parameters& parameters) override {
        parameters.add(
            "rate", rate_,
            {"Rate at which particles lose velocity: dv/dt = -rate v. Any value is stable.", "1/s", at_least(0)});
    }

    void add_to(const ForceInput& input, ForceAccumulator& accumulator) const override {
        add_uniform({}, rate_.at(input.time), input.count, accumulator);
    }

    Keyed<float> rate_{1};
};

}  // namespace

TypeEntry<Force> drag_force() {
    return type_entry<Force, Drag>("drag", "Slows particles in proportion to their speed.");
}

}  // namespace mote
