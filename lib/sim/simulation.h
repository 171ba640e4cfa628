// The particle simulation. A step first moves the shapes and colliders and steps the fluids. Systems then run in
// parallel, parents before children, each through these phases:
//
//   1. births
//   2. neighbours are surveyed, if anything needs them
//   3. forces, which only read
//   4. integration; then the solver of the system's matter, if it has one
//   5. collisions, goals, `on_step`, teleports and kills
//   6. events, for children, fluids and carried forces
//   7. deaths
//
// But for matter, phases 3 to 5 read no other particle but those of phase 2, so they are fused: each chunk goes through
// all three while it is in the cache.
#pragma once

#include <deque>

#include "sim/emitter.h"

namespace mote {

/// What makes and moves one system's particles.
struct SystemRules {
    std::vector<std::shared_ptr<const Emitter>> emitters;
    MotionRules motion;
    /// Each has its own random numbers for births and expressions, and the same force fields.
    int partition = 1;

    References references() const;
};

struct SimulationSettings {
    std::int64_t seed = 0;
    double step_rate = 120;
    double warmup = 0;
    std::optional<Budget> budget;
    bool is_draft = false;
};

/// The systems in groups, each of which has its parents in earlier groups. Throws an InputError for a cycle.
std::vector<std::vector<std::string>> generations_of(const std::map<std::string, SystemRules>& systems);

/// Steps systems at a fixed rate from the start of the warm-up. The result does not depend on which times are captured.
class Simulation {
public:
    /// `world` must outlive the simulation. With an archive, it goes on from where `save` was called.
    Simulation(const World& world, const std::map<std::string, SystemRules>& systems,
               const SimulationSettings& settings, Archive* saved = nullptr);

    /// Takes steps until `time` is reached or just passed. Times must not decrease.
    void advance_to(double time) {
        advance_to(time, [] {});
    }
    void advance_to(double time, FunctionRef<void()> after_each_step);
    /// The last step taken.
    const Step& step() const { return step_; }
    void save(Archive& archive);
    /// Overwrites `frame` with a system's particles at the time last advanced to. Between ticks, positions are
    /// interpolated.
    void capture(const std::string& system, Particles& frame) const;
    const Flow& flow(const std::string& volume) const { return sim_context_.flow(volume); }
    std::size_t steps_taken() const { return steps_taken_; }
    bool has_emitted(const std::string& system, std::size_t emitter) const {
        return systems_.at(system).id_allocators.at(emitter).births() > 0;
    }

private:
    struct System {
        SystemRules rules;
        Dynamics dynamics;
        std::unique_ptr<MatterSolver> matter;  ///< May be null.
        LiquidField* liquid = nullptr;
        std::uint64_t next_id = 0;
        /// These two have an item for each emitter, as the scene lists them.
        std::deque<IdAllocator> id_allocators;
        std::vector<std::unique_ptr<EmitterState>> emitter_states;
        std::vector<std::size_t> order;  ///< In which the emitters are stepped.
        /// The emitter states in that order, in groups that go through the phases together. See `rounds_of`.
        std::vector<std::vector<EmitterState*>> rounds;

        System(SystemRules given, const SimulationContext& sim_context, RandomKey key, const std::string& name)
            : rules(std::move(given)),
              dynamics(rules.motion, sim_context, key, expression_key(key, seed_name(name))),
              matter(rules.motion.matter ? rules.motion.matter->make_solver() : nullptr) {}

        std::vector<ParticleBuffer*> buffers() const;
        /// What the system's random numbers are keyed by.
        std::string seed_name(const std::string& name) const {
            return rules.partition > 1 ? fmt::format("{}/partition {}", name, rules.partition) : name;
        }
    };

    void serialize(Archive& archive);
    /// The approximate cost of one step, in the units of `Budget::work`.
    double work_of_step() const;
    void start_system(const std::string& name, const SystemRules& rules, const SimulationSettings& settings);
    /// Parents before children, and otherwise in parallel. Errors get the system's name and the time.
    void for_each_system(FunctionRef<void(System&, EventLog*)> action);
    void step_system(System& system, EventLog* record) const;
    static void capture(const System& system, const Step& step, float behind, Particles& frame);

    Step step_;
    SimulationContext sim_context_;
    std::vector<std::vector<std::string>> generations_;
    std::map<std::string, System> systems_;
    float behind_ = 0;
    double work_left_;
    std::size_t steps_taken_ = 0;
};

}  // namespace mote
