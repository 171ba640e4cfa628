#pragma once

#include <deque>

#include "sim/emitter.h"

namespace mote {

/// What makes and moves one system's particles.
struct SystemRules {
    std::vector<std::shared_ptr<const Emitter>> emitters;
    MotionRules motion;

    References references() const;
};

struct SimulationSettings {
    std::int64_t seed = 0;
    double step_rate = 120;
    double warmup = 0;
    std::optional<Budget> budget;
};

/// The systems in groups, each of which has its parents in earlier groups. Throws an InputError for a cycle.
std::vector<std::vector<std::string>> generations_of(const std::map<std::string, SystemRules>& systems);

/// Steps systems on a fixed clock from the start of the warm-up. Which moments are looked at changes nothing.
class Simulation {
public:
    /// `world` must outlive the simulation. With an archive, it goes on from where `save` was called.
    Simulation(const World& world, const std::map<std::string, SystemRules>& systems,
               const SimulationSettings& settings, Archive* saved = nullptr);

    /// Takes steps until `time` is reached or just passed. Times must not fall.
    void advance_to(double time) {
        advance_to(time, [] {});
    }
    void advance_to(double time, FunctionRef<void()> after_each_step);
    /// The last that was taken.
    const Step& step() const { return step_; }
    void save(Archive& archive);
    /// Overwrites `frame` with a system's particles at the time last advanced to. Between ticks, positions are
    /// interpolated.
    void capture(const std::string& system, Particles& frame) const;
    const Flow& flow(const std::string& volume) const { return surroundings_.flow(volume); }
    std::size_t steps_taken() const { return steps_taken_; }
    bool has_emitted(const std::string& system, std::size_t emitter) const {
        return systems_.at(system).censuses.at(emitter).births() > 0;
    }

private:
    struct System {
        SystemRules rules;
        Dynamics dynamics;
        std::uint64_t next_id = 0;
        /// These two have an item for each emitter, as the scene lists them.
        std::deque<Census> censuses;
        std::vector<std::unique_ptr<Population>> populations;
        std::vector<std::size_t> order;  ///< In which the emitters are stepped.

        System(SystemRules given, const Surroundings& surroundings, RandomKey key)
            : rules(std::move(given)), dynamics(rules.motion, surroundings, key) {}
    };

    void transfer(Archive& archive);
    /// Of one step, roughly, in the units of a Budget.
    double work_of_step() const;
    void run_systems(void (Population::*action)(const Step&, Activity*));

    Step step_;
    Surroundings surroundings_;
    std::vector<std::vector<std::string>> generations_;
    std::map<std::string, System> systems_;
    float behind_ = 0;
    double work_left_;
    std::size_t steps_taken_ = 0;
};

}  // namespace mote
