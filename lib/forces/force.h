#pragma once

#include "forces/zone.h"
#include "world/reference.h"

namespace mote {

class IdAllocator;
class Particles;
class SimulationContext;

/// The sum of the forces on a run of particles:
///     dv/dt = acceleration - damping v + spin × v,   dx/dt = v + carry
/// The terms are kept apart so that the integrator can stay stable however strong the damping, and keep the speed
/// through any spin.
struct ForceAccumulator {
    Column3 acceleration;
    Column<float> damping;
    Column3 spin;  ///< In radians a second. It means nothing until `use_spin` is called.
    Column3 carry;
    bool has_spin = false;
    bool has_carry = false;

    ForceAccumulator();
    /// Sets every term of the first `count` particles to zero.
    void clear(std::size_t count);
    void use_spin();
    void use_carry();

private:
    std::size_t count_ = 0;
};

/// A run of `count` particles. Their vectors start at item `first`; the other attributes, and their Pull, at item 0.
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
    /// The scene's, so that systems which share a force also share its pattern.
    RandomKey key;
    const SimulationContext* sim_context = nullptr;
    const IdAllocator* ids = nullptr;  ///< Turns ids into serials, for random numbers. With none they are the same.
    /// For a force that `reads_system`: the living particles of all the system's emitters as the step began, in the
    /// world. Nothing changes them during the step. Null where the force acts on a fluid or on grass.
    const Particles* system = nullptr;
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
    /// Whether it adds to `carry`.
    virtual bool carries() const { return false; }
    /// Whether it reads other particles, from `ForceInput::system`.
    virtual bool reads_system() const { return false; }
    /// Whether it needs to see the sum of the others.
    virtual bool comes_last() const { return false; }

    /// Adds the force, within its zone and in its parent's frame. Runs on many threads at once.
    void apply(const ForceInput& input, ForceAccumulator& accumulator) const;
    void apply_in(const ForceFrame& frame, const ForceInput& input, ForceAccumulator& accumulator) const;

private:
    virtual void declare_own(Parameters& parameters) = 0;
    virtual void list_own_references(References& /*references*/) const {}
    /// Whether it comes from something that has its own place in the world. Then a parent moves only its zone.
    virtual bool has_own_frame() const { return false; }
    virtual void add_to(const ForceInput& input, ForceAccumulator& accumulator) const = 0;

    std::shared_ptr<const Zone> where_;
    std::optional<Name> parent_;
    Vec3 parent_at_;
};

using Forces = std::vector<std::shared_ptr<const Force>>;

/// Clears the sum, and adds each force to it in turn.
void sum_forces(const Forces& forces, const ForceInput& input, ForceAccumulator& accumulator);

/// Adds the same acceleration and damping to each of the first `count` particles.
void add_uniform(Vec3 acceleration, float damping, std::size_t count, ForceAccumulator& accumulator);

/// Where `inside` is 1, drags each toward `scale` times its item of `velocity`; or with no `rate`, carries it so fast.
void add_medium(const Column3& velocity, const Column<float>& inside, float scale, std::optional<float> rate,
                std::size_t count, ForceAccumulator& accumulator);

}  // namespace mote
