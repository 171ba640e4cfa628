#include "sim/simulation.h"

namespace mote {

std::uint64_t Census::enrol(double count, std::size_t living) {
    if (count + static_cast<double>(living) > most_particles) {
        throw InputError("an emitter would hold {:.0f} particles, and the most is {}; lower its rate, life or capacity",
                         count + static_cast<double>(living), most_particles);
    }
    return std::exchange(born_, born_ + static_cast<std::uint64_t>(count));
}

Simulation::Simulation(const World& world, const std::map<std::string, SystemRules>& systems,
                       const SimulationSettings& settings)
    : step_{-static_cast<std::int64_t>(std::ceil(settings.warmup * settings.step_rate - tick_tolerance)),
            settings.step_rate} {
    const RandomKey scene_key{static_cast<std::uint64_t>(settings.seed)};
    for (const auto& [name, rules] : systems) {
        System& system = systems_[name];
        system.emitters = rules.emitters;
        system.dynamics = {rules.forces, scene_key};
        for (const std::shared_ptr<const Emitter>& emitter : rules.emitters) {
            const std::string& given = emitter->name().text;
            const RandomKey key =
                scene_key.child(name).child(given.empty() ? fmt::format("#{}", system.populations.size()) : given);
            system.populations.push_back(emitter->populate({world, key, settings.budget}));
        }
    }
    for_each_population([&](System& system, Population& population) { population.begin(step_, system.census); });
}

void Simulation::for_each_population(FunctionRef<void(System&, Population&)> work) {
    for (auto& [name, system] : systems_) {
        try {
            for (const std::unique_ptr<Population>& population : system.populations) {
                work(system, *population);
            }
        } catch (const InputError& error) {
            throw InputError("systems.{}, at {:.3f} s: {}", name, step_.end(), error.what());
        }
    }
}

void Simulation::advance_to(double time) {
    const double ticks = time * step_.rate;
    while (static_cast<double>(step_.number) < ticks - tick_tolerance) {
        step_ = step_.next();
        ++steps_taken_;
        for_each_population(
            [&](System& system, Population& population) { population.advance(step_, system.dynamics, system.census); });
    }
    const double overshoot = static_cast<double>(step_.number) - ticks;
    behind_ = overshoot > tick_tolerance ? static_cast<float>(overshoot / step_.rate) : 0;
}

void Simulation::capture(const std::string& system, Particles& frame) const {
    frame.resize(0);
    for (const std::unique_ptr<Population>& population : systems_.at(system).populations) {
        population->append_to(frame, step_, behind_);
    }
}

}  // namespace mote
