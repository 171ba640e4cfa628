#include "core/math.h"
#include "sim/force.h"
#include "sim/surroundings.h"

namespace mote {
namespace {

class Wake final : public Force {
    void declare_own(Parameters& parameters) override {
        parameters.add("object", object_, About{"The solid that stirs."}.needed());
        parameters.add("reach", reach_,
                       {"Distance from its surface at which the stirring has faded away.", "m", above(0)});
        parameters.add("rate", rate_,
                       {"Rate at which particles at its surface take up its velocity.", "1/s", at_least(0)});
    }

    void list_own_references(References& references) const override {
        references.push_back({Reference::To::object, object_});
    }

    void add_to(const ForceInput& input, Pull& pull) const override {
        const SolidState& solid = input.surroundings->solid(object_.text);
        const float rate = rate_.at(input.time);
        for (std::size_t slot = 0; slot < input.count; ++slot) {
            const Vec3d place = (*input.position)[input.first + slot].as<double>();
            if (const double distance = solid.distance(place, reach_); distance < reach_) {
                add_to_one(slot, {}, rate * static_cast<float>(smoothstep(1 - distance / reach_)),
                           solid.velocity_at(place), pull);
            }
        }
    }

    Name object_;
    double reach_ = 0.25;
    Keyed<float> rate_{8};
};

}  // namespace

KindOf<Force> wake_force() {
    return kind<Force, Wake>("wake", "Drags particles along with a moving solid nearby, as a fluid around it would.");
}

}  // namespace mote
