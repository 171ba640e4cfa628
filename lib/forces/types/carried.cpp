// Forces attached to the particles of a system. Each is evaluated in the moving frame of every carrier, by direct
// summation.
#include "forces/force.h"
#include "world/simulation_context.h"

namespace mote {
namespace {

enum class Weight : std::uint8_t { none, mass, alpha };

constexpr std::array<std::string_view, 3> names_of(Weight /*unused*/) {
    return {"none", "mass", "alpha"};
}

class CarriedForce final : public Force {
    void declare_own(Parameters& parameters) override {
        parameters.add("system", system_, About{"The system whose particles each carry a copy of the force."}.needed());
        parameters.add(
            "force", forces_,
            About{"The force or forces that each carrier particle exerts. Their positions are relative to the carrier."}
                .needed());
        parameters.add("weight", weight_, {"The attribute of each carrier particle that multiplies its force."});
    }

    void list_own_references(References& references) const override {
        references.push_back({Reference::To::carrier_system, system_});
        for (const std::shared_ptr<const Force>& force : forces_) {
            force->list_references(references);
        }
    }

    std::vector<Expression> expressions() const override {
        std::vector<Expression> all;
        for (const std::shared_ptr<const Force>& force : forces_) {
            std::ranges::copy(force->expressions(), std::back_inserter(all));
        }
        return all;
    }

    bool carries() const override { return std::ranges::any_of(forces_, &Force::carries); }

    bool reads_system() const override { return std::ranges::any_of(forces_, &Force::reads_system); }
    bool has_own_frame() const override { return true; }

    void add_to(const ForceInput& input, ForceAccumulator& accumulator) const override {
        for (const Trace& carrier : input.sim_context->earlier_events(system_.text).paths) {
            const Vec3 position = carrier.to + static_cast<float>(input.time - carrier.end) * carrier.velocity;
            const float weight = weight_ == Weight::mass ? carrier.mass : weight_ == Weight::alpha ? carrier.alpha : 1;
            for (std::size_t index = 0; carrier.survives && index < forces_.size(); ++index) {
                forces_[index]->apply_in({Affine::translation(position.as<double>()), carrier.velocity, weight}, input,
                                         accumulator);
            }
        }
    }

    Name system_;
    OneOrMore<std::shared_ptr<const Force>> forces_;
    Weight weight_ = Weight::none;
};

}  // namespace

TypeEntry<Force> carried_force() {
    return type_entry<Force, CarriedForce>("carried",
                                           "Attaches a force to each particle of a system. The cost is the number of "
                                           "carriers times the number of particles acted on.");
}

}  // namespace mote
