// Forces attached to the particles of a system. Each is evaluated in the moving frame of every carrier, by direct
// summation, or over the pairs that are near where the forces have zones.
#include "forces/pairs.h"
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

    bool has_own_frame() const override { return true; }

    /// Nothing unless every force has a zone that ends.
    std::optional<float> reach(double time) const {
        float farthest = 0;
        for (const std::shared_ptr<const Force>& force : forces_) {
            const std::optional<float> own = force->zone_reach(time);
            if (!own) {
                return std::nullopt;
            }
            farthest = std::max(farthest, *own);
        }
        return farthest;
    }

    void add_to(const ForceInput& input, ForceAccumulator& accumulator) const override {
        // Up to this many, a whole vector of particles for each carrier is quicker than finding pairs.
        constexpr std::size_t few_carriers = 24;
        const std::vector<Trace>& carriers = input.sim_context->earlier_events(system_.text).paths;
        const auto frame_of = [&](std::uint32_t index) {
            const Trace& carrier = carriers[index];
            return ForceFrame{Affine::translation(carrier.position_after(input.time).as<double>()), carrier.velocity,
                              weight_ == Weight::mass    ? carrier.mass
                              : weight_ == Weight::alpha ? carrier.alpha
                                                         : 1};
        };
        if (const std::optional<float> radius =
                carriers.size() > few_carriers && !forces_.empty() ? reach(input.time) : std::nullopt) {
            add_pairs(forces_, input.sim_context->carrier_grid(system_.text, *radius, input.time), frame_of, input,
                      accumulator);
            return;
        }
        for (std::uint32_t carrier = 0; carrier < carriers.size(); ++carrier) {
            for (std::size_t index = 0; carriers[carrier].survives && index < forces_.size(); ++index) {
                forces_[index]->apply_in(frame_of(carrier), input, accumulator);
            }
        }
    }

    Name system_;
    OneOrMore<std::shared_ptr<const Force>> forces_;
    Weight weight_ = Weight::none;
};

}  // namespace

TypeEntry<Force> carried_force() {
    return type_entry<Force, CarriedForce>(
        "carried",
        "Attaches a force to each particle of a system. Unless each force has a `where` "
        "zone, the cost is the number of carriers times the number of particles acted on.");
}

}  // namespace mote
