// Uniform gravity: the same acceleration for every particle.
#include "forces/force.h"

namespace mote {
namespace {

class Gravity final : public Force {
    void declare_own(Parameters& parameters) override {
        parameters.add("acceleration", acceleration_,
                       {"Acceleration given to every particle, whatever its mass.", "m/s²"});
    }

    void add_to(const ForceInput& input, ForceAccumulator& accumulator) const override {
        add_uniform(acceleration_.at(input.time), 0, input.count, accumulator);
    }

    Keyed<Vec3> acceleration_{Vec3{0, -9.81F, 0}};
};

}  // namespace

TypeEntry<Force> gravity_force() {
    return type_entry<Force, Gravity>("gravity", "Accelerates all particles equally, wherever they are.");
}

}  // namespace mote
