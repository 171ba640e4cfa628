// Wheels emitter: emits from a vehicle's four wheels in turn, at a rate in proportion to its speed.
#include "fluid/flows.h"
#include "sim/free_emitter.h"

namespace mote {
namespace {

class WheelsEmitter final : public SimpleEmitter {
    void declare_source(Parameters& parameters) override { wheels_.declare(parameters); }

    void check(const Json& json) override {
        constexpr float usual_speed = 10;
        SimpleEmitter::check(json);
        schedule.reference_speed = schedule.reference_speed.value_or(usual_speed);
    }

    void sample(Births& births) const override {
        for (std::size_t slot = 0; slot < births.count; ++slot) {
            births.position.set(slot, wheels_.position_of(births.first_birth + births.birth_stride * slot));
        }
    }

    Box local_bounds(const World& /*world*/, double /*time*/) const override {
        return {wheels_.position_of(0), wheels_.position_of(3)};
    }
    float default_cone() const override { return 20; }

    Wheels wheels_;
};

}  // namespace

TypeEntry<Emitter> wheels_emitter() {
    return type_entry<Emitter, WheelsEmitter>("wheels",
                                              "Emits from the four wheels of the `parent` vehicle in turn. The rate "
                                              "follows the vehicle's speed: `reference_speed` is 10 m/s unless given.");
}

}  // namespace mote
