// The emitter interface: an Emitter holds the settings from a scene, and an EmitterState holds its particles in one
// simulation.
#pragma once

#include "particles/id_allocator.h"
#include "sim/dynamics.h"
#include "world/simulation_context.h"

namespace mote {

/// Limits for a rough preview: an emitter makes at most about `particles` particles in `span` seconds.
struct Budget {
    double particles = 0;
    double span = 0;
    /// The simulation throws BudgetSpent after about so many steps of one particle, or work that takes as long.
    double work = std::numeric_limits<double>::infinity();
};

class BudgetSpent : public std::exception {};

/// What an emitter needs from its system. Everything referred to must outlive the emitter state.
struct EmitterContext {
    const SimulationContext& sim_context;
    const Dynamics& dynamics;
    IdAllocator& ids;
    RandomKey key;
    std::optional<Budget> budget;
    /// Whether the emitter may let one particle stand for several, as `draft_weight` says.
    bool is_draft = false;
};

/// How many particles each one of a draft stands for, out of so many in all. It is drawn with as much area as they
/// have. The number is odd, so that taking every so many births still visits each of two or four places in turn.
inline int draft_weight(double particles) {
    constexpr double enough = 10'000;
    return 1 + 2 * static_cast<int>(std::clamp((particles / enough - 1) / 2, 0.0, 4.0));
}

/// The living particles of one emitter. Where `record` is not null, each phase appends its events to that log.
class EmitterState {
public:
    EmitterState() = default;
    EmitterState(const EmitterState&) = delete;
    EmitterState& operator=(const EmitterState&) = delete;
    virtual ~EmitterState() = default;

    /// Makes the particles that are there at the end of `step`, where the simulation starts.
    virtual void begin(const Step& step, EventLog* record) = 0;

    // The phases of a step, in their order. See simulation.h.
    /// Births, each at its own moment within the step.
    virtual void emit(const Step& /*step*/, EventLog* /*record*/) {}
    /// Appends the tables of the particles that have neighbours, or are matter.
    virtual void list_buffers(std::vector<ParticleBuffer*>& /*buffers*/) {}
    /// Only for matter: forces and integration, whose result a solver then changes.
    virtual void predict(const Step& /*step*/) {}
    /// Forces and integration, unless `predict` has done those; then collisions.
    virtual void move(const Step& step, bool is_recorded) = 0;
    /// Events, then deaths.
    virtual void finish(const Step& step, EventLog* record) = 0;
    /// Whether `finish` also allocates ids, as a shape does to replace the particles that left its voxels.
    virtual bool takes_ids_last() const { return true; }

    virtual bool has_orientation() const { return false; }
    /// Roughly how many particles `show` will write, or 0 if that is costly to find out.
    virtual std::size_t size() const { return 0; }
    /// Writes the particles as they were `behind` seconds before the end of `step`, which is the last one taken.
    /// They go from item `first` on, in a frame that grows as needed. Returns the item after the last.
    virtual std::size_t show(const Step& step, float behind, Particles& frame, std::size_t first) const = 0;
    /// Saves or restores all that later steps and frames depend on, at the end of `step`. Restoring replaces `begin`.
    virtual void serialize(Archive& archive, const Step& step) = 0;
};

class Emitter : public RegisteredType {
public:
    static constexpr Heading family{"emitter", "Creates a system's particles and sets their initial attributes."};
    static std::vector<TypeEntry<Emitter>> types();

    void declare(Parameters& parameters) final {
        declare_own(parameters);
        parameters.add("name", name_,
                       About{"Seeds the emitter's random numbers in place of its index, so that reordering the "
                             "emitters does not change them."}
                           .otherwise("its index"));
    }

    const Name& name() const { return name_; }
    virtual void list_references(References& references) const = 0;
    /// Whether the particles are emissive, so that lights should not shade them.
    virtual bool glows() const { return false; }
    /// Throws an InputError if its particles cannot do what the rules of their `system` ask.
    virtual void check_rules(const MotionRules& /*rules*/, const Json& /*system*/) const {}
    /// A lower bound on the peak particle count, in a run from `start` to `end` in which nothing kills any.
    virtual double demand(double /*start*/, double /*end*/) const { return 0; }
    /// The reason why a run from `start` to `end` is sure to emit nothing, or an empty string.
    virtual std::string why_idle(double /*start*/, double /*end*/) const { return ""; }

    /// Points that outline where its particles are born at `time`.
    virtual std::vector<Vec3> outline(const World& world, double time) const = 0;
    /// The state may refer to this emitter, which must outlive it.
    virtual std::unique_ptr<EmitterState> make_state(const EmitterContext& context) const = 0;

private:
    virtual void declare_own(Parameters& parameters) = 0;

    Name name_;
};

}  // namespace mote
