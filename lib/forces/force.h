// The interface of a force, and the accumulator that forces add to.
#pragma once

#include "forces/zone.h"
#include "os/parallel.h"
#include "world/reference.h"

namespace mote {

class CrowdForce;
class IdAllocator;
class SimulationContext;
struct ParticleBuffer;
struct Step;
struct Survey;

/// The sum of the forces on a run of particles, as terms of the equations of motion for velocity v and position x:
///     dv/dt = acceleration - damping v + spin × v,   dx/dt = v + carry
/// `carry` is a velocity that moves a particle without becoming its own, as in passive advection. The terms are kept
/// apart so that the integrator can stay stable however strong the damping, and keep the speed through any spin.
struct ForceAccumulator {
    Column3 acceleration;
    Column<float> damping;
    Column3 spin;   ///< In radians a second. Undefined until `use_spin` is called.
    Column3 carry;  ///< Undefined until `use_carry` is called.
    bool has_spin = false;
    bool has_carry = false;

    ForceAccumulator();
    /// Sets every term of the first `count` particles to zero.
    void clear(std::size_t count);
    /// A force calls these before it adds to `spin` or `carry`. The first call after `clear` zeroes the term.
    void use_spin();
    void use_carry();

private:
    std::size_t count_ = 0;
};

/// A run of `count` particles. Their positions and velocities start at item `first`; their other attributes, and their
/// items of the accumulator, start at item 0.
struct ForceInput {
    const Column3* position = nullptr;
    const Column3* velocity = nullptr;
    std::size_t first = 0;
    std::size_t count = 0;
    const float* radius = nullptr;
    const float* mass = nullptr;
    const float* charge = nullptr;
    const std::uint32_t* id = nullptr;
    double time = 0;
    float duration = 0;  ///< Of the step.
    /// The scene's random key, so that systems which share a force also share its pattern.
    RandomKey key;
    const SimulationContext* sim_context = nullptr;
    const IdAllocator* ids = nullptr;  ///< Turns ids into serials, for random numbers. With none they are the same.
    /// What the system's crowd forces found as the step began. Empty where the force acts on a fluid or on grass.
    std::span<const Survey> surveys;
    /// All the particles' attributes, from row `first_row` on. Null likewise.
    const ParticleBuffer* table = nullptr;
    std::size_t first_row = 0;
};

/// A moving frame of reference for a force.
struct ForceFrame {
    Affine world_from_local;
    Vec3 velocity;
    float weight = 1;
};

class Force : public RegisteredType {
public:
    static constexpr Heading family{"force", "Accelerates, slows or moves the particles of a system."};
    static std::vector<TypeEntry<Force>> types();

    void declare(Parameters& parameters) final;
    void list_references(References& references) const;
    /// Those of its keys that see particles. Some may be empty.
    virtual std::vector<Expression> expressions() const { return {}; }
    /// Whether the force adds to `ForceAccumulator::carry`.
    virtual bool carries() const { return false; }
    /// Whether it drags particles toward the velocity of that volume.
    virtual bool is_drag_of(const std::string& /*volume*/) const { return false; }
    /// Null unless it acts between particles.
    virtual const CrowdForce* as_crowd_force() const { return nullptr; }
    /// Whether the force reads the sum of the others, and so must be applied after them.
    virtual bool comes_last() const { return false; }

    /// For a force that sets positions and colours itself, in `steer`: the time from which it does.
    virtual std::optional<double> steers_from() const { return std::nullopt; }
    /// After a step's motion. A particle that `is_taken` by a later such force is left alone.
    virtual void steer(ParticleBuffer& /*buffer*/, Chunk /*chunk*/, const SimulationContext& /*sim_context*/,
                       std::span<bool> /*is_taken*/) const {}
    /// Whether it sets the particles' orientation and angular velocity, in `turn`, after a step's motion.
    virtual bool turns() const { return false; }
    virtual void turn(ParticleBuffer& /*buffer*/, Chunk /*chunk*/, const Step& /*step*/) const {}
    /// Adds its zone, and whatever else of it has a place, in the space of its `parent`.
    void add_guides(double time, Guides& zones, Guides& own) const;
    const std::optional<Name>& parent() const { return parent_; }

    /// Adds the force, within its zone and in its parent's frame. Runs on many threads at once.
    void apply(const ForceInput& input, ForceAccumulator& accumulator) const;
    /// As `apply`, with the force placed in `frame` and scaled by its weight.
    void apply_in(const ForceFrame& frame, const ForceInput& input, ForceAccumulator& accumulator) const;
    /// How far from its frame's origin the force can act, if it has a zone that ends and no parent.
    std::optional<float> zone_reach(double time) const;
    /// For a force with a `zone_reach`: sets the accumulator to the force without its zone, and `weights` to the
    /// zone's.
    void apply_unweighted(const ForceInput& input, float* weights, ForceAccumulator& accumulator) const;

private:
    virtual void declare_own(Parameters& parameters) = 0;
    virtual void add_own_guides(double /*time*/, Guides& /*guides*/) const {}
    virtual void list_own_references(References& /*references*/) const {}
    /// Whether the force comes from something with its own transform in the world. Then a parent moves only the zone.
    virtual bool has_own_frame() const { return false; }
    virtual void add_to(const ForceInput& input, ForceAccumulator& accumulator) const = 0;

    std::shared_ptr<const Zone> where_;
    std::optional<Name> parent_;
    Vec3 parent_at_;
};

using Forces = std::vector<std::shared_ptr<const Force>>;

/// Clears the accumulator, and adds each force to it in turn.
void sum_forces(const Forces& forces, const ForceInput& input, ForceAccumulator& accumulator);

/// Adds the same acceleration and damping to each of the first `count` particles.
void add_uniform(Vec3 acceleration, float damping, std::size_t count, ForceAccumulator& accumulator);

/// Couples particles to a moving medium. Where `inside` is 1, drags each at `rate` toward `scale` times its item of
/// `velocity`. With no `rate`, adds that scaled velocity to every particle's `carry` instead.
void add_medium(const Column3& velocity, const Column<float>& inside, float scale, std::optional<float> rate,
                std::size_t count, ForceAccumulator& accumulator);

}  // namespace mote
