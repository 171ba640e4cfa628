// Coupling of particles to a simulated volume: passive advection by its velocity, or linear drag toward it.
#include "forces/force.h"
#include "world/simulation_context.h"

namespace mote {
namespace {

class FlowForce final : public Force {
    void declare_own(Parameters& parameters) override {
        parameters.add(
            "volume", volume_,
            About{"Name of the simulated volume whose flow moves the particles, from the scene's `volumes`."}.needed());
        parameters.add("strength", strength_, {"Multiplies the fluid's velocity as the particles feel it."});
        parameters.add("rate", rate_,
                       About{"Rate at which drag brings particles to the fluid's velocity. Lower values make them lag, "
                             "as heavy particles do.",
                             "1/s", at_least(0)}
                           .otherwise("the fluid advects particles, on top of their own motion"));
    }

    void list_own_references(References& references) const override {
        references.push_back({Reference::To::volume, volume_});
    }
    bool has_own_frame() const override { return true; }
    bool is_drag_of(const std::string& volume) const override { return rate_ && volume_.text == volume; }
    bool carries() const override { return !rate_; }

    void add_to(const ForceInput& input, ForceAccumulator& accumulator) const override {
        thread_local Column3 velocity(particles_per_chunk);
        thread_local Column<float> inside(particles_per_chunk);
        input.sim_context->flow(volume_.text).sample(*input.position, input.first, input.count, velocity, inside);
        add_medium(velocity, inside, strength_.at(input.time),
                   rate_ ? std::optional(rate_->at(input.time)) : std::nullopt, input.count, accumulator);
    }

    Name volume_;
    Keyed<float> strength_{1};
    std::optional<Keyed<float>> rate_;
};

}  // namespace

TypeEntry<Force> flow_force() {
    return type_entry<Force, FlowForce>(
        "flow", "Moves particles with a simulated fluid. Where its domain is not being solved, the air is still.");
}

}  // namespace mote
