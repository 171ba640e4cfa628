// One step of particle motion: force accumulation, integration (semi-implicit Euler or midpoint), collisions, teleports
// and kills.
#pragma once

#include "collision/collisions.h"
#include "forces/crowd.h"
#include "matter/matter.h"
#include "sim/scripts.h"

namespace mote {

enum class Integrator : std::uint8_t { euler, midpoint };

constexpr std::array<std::string_view, 2> names_of(Integrator /*unused*/) {
    return {"euler", "midpoint"};
}

struct KillRules {
    static constexpr Heading heading{"kill",
                                     "Kills particles before their life is over, by age, distance, zone or condition."};

    std::optional<float> age;
    std::optional<float> distance;
    OneOrMore<std::shared_ptr<const Zone>> where;
    ParticleExpression<ValueType::condition> condition;

    void declare(Parameters& parameters);
};

struct Teleport {
    static constexpr Heading heading{"teleport",
                                     "Moves the particles that enter a zone, at once. They keep their velocity."};

    std::shared_ptr<const Zone> where;
    Keyed<Vec3> offset;

    void declare(Parameters& parameters);
};

/// The settings that move and kill one system's particles.
struct MotionRules {
    /// Those of its forces that drag it toward the velocity of a volume.
    Forces drags_of(const std::string& volume) const {
        Forces drags = forces;
        std::erase_if(drags, [&](const std::shared_ptr<const Force>& force) { return !force->is_drag_of(volume); });
        return drags;
    }

    Forces forces;
    Integrator integrator = Integrator::euler;
    std::optional<Keyed<float>> min_speed;
    std::optional<Keyed<float>> max_speed;
    std::optional<std::vector<Name>> collide;
    float collision_radius = 0;
    std::optional<float> neighbor_radius;
    std::shared_ptr<const MatterModel> matter;
    KillRules kill;
    std::vector<Teleport> teleports;
    Scripts scripts;

    void declare(Parameters& parameters);
    void list_references(References& references) const;
    /// Whether any of its expressions reads that attribute.
    bool reads(std::string_view attribute) const;
    /// Whether a script or a goal may change it.
    bool changes(std::string_view attribute) const;
};

/// Applies a system's MotionRules to its particles, a chunk at a time.
class Dynamics {
public:
    /// All references must outlive this.
    Dynamics(const MotionRules& rules, const SimulationContext& sim_context, RandomKey key, RandomKey expression_key);

    /// Whether particles look at their neighbours, so that `survey` must come before each step's forces.
    bool needs_survey() const { return !surveys_.empty() || rules_.neighbor_radius; }
    /// `buffers` are those of all the system's emitters.
    void survey(std::span<ParticleBuffer* const> buffers);

    /// Adds the columns that the rules need to an empty particle buffer.
    void add_attributes(ParticleBuffer& buffer) const;
    std::span<const Collider* const> solids() const { return solids_; }

    const MotionRules& rules() const { return rules_; }
    /// The attribute that scripts need an emitter to add, or nothing.
    std::string_view required_attribute() const;

    /// Some rows, as an expression sees them at `time`.
    ParticleRows rows_of(const ParticleBuffer& buffer, Chunk rows, InputColumn time, InputColumn dt) const;
    /// Runs `on_birth` for new rows.
    void give_birth(ParticleBuffer& buffer, Chunk rows, InputColumn time) const;
    /// May change the accumulated forces after each evaluation, and is given the fraction of the step that has passed.
    using Amend = FunctionRef<void(ForceAccumulator&, double)>;
    /// Takes a chunk through a step: `integrate`, then `constrain`.
    void move(ParticleBuffer& buffer, Chunk chunk, const Step& step, Amend amend, std::vector<Impact>* impacts) const;
    /// Forces and motion. It ends with the contacts of particles that are not matter. `impacts` may be null.
    void integrate(ParticleBuffer& buffer, Chunk chunk, const Step& step, Amend amend,
                   std::vector<Impact>* impacts) const;
    /// Collisions, goals, `on_step`, teleports and kills.
    void constrain(ParticleBuffer& buffer, Chunk chunk, const Step& step, std::vector<Impact>* impacts) const;

private:
    void count_neighbors(std::span<ParticleBuffer* const> buffers);
    void limit_speeds(ParticleBuffer& buffer, Chunk chunk, const Step& step) const;
    void teleport(ParticleBuffer& buffer, Chunk chunk, double time) const;
    void kill(ParticleBuffer& buffer, Chunk chunk, const Step& step) const;
    void run_on_step(ParticleBuffer& buffer, Chunk chunk, const Step& step) const;

    const MotionRules& rules_;
    const SimulationContext& sim_context_;
    RandomKey key_;
    RandomKey expression_key_;
    QueryAnswerer answer_;
    Forces forces_;
    Forces steering_;  ///< The latest first.
    const Force* turning_ = nullptr;
    Crowd crowd_;
    std::vector<Survey> surveys_;
    Survey neighbors_;  ///< For `neighbor_radius`.
    std::vector<const Collider*> solids_;
};

}  // namespace mote
