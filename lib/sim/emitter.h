#pragma once

#include "particles/id_allocator.h"
#include "sim/dynamics.h"
#include "world/simulation_context.h"

namespace mote {

/// For a rough preview: about the most particles for an emitter to make in `span` seconds.
struct Budget {
    double particles = 0;
    double span = 0;
    /// The simulation throws BudgetSpent after about so many steps of one particle, or work that takes as long.
    double work = std::numeric_limits<double>::infinity();
};

class BudgetSpent : public std::exception {};

/// All of it must outlive the population.
struct EmitterContext {
    const SimulationContext& sim_context;
    const Dynamics& dynamics;
    IdAllocator& ids;
    RandomKey key;
    std::optional<Budget> budget;
};

/// The living particles of one emitter. Where `record` is not null, each phase adds what happened to it.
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
    /// Forces, integration and collisions.
    virtual void move(const Step& step, bool is_recorded) = 0;
    /// Events, then deaths.
    virtual void finish(const Step& step, EventLog* record) = 0;
    /// Whether `finish` takes ids too, as a shape does to replace what has left its voxels.
    virtual bool takes_ids_last() const { return true; }

    virtual bool has_orientation() const { return false; }
    /// About how many it will show, or 0 if that takes work to find out.
    virtual std::size_t size() const { return 0; }
    /// Writes the particles as they were `behind` seconds before the end of `step`, which is the last one taken.
    /// They go from item `first` on, in a frame that grows as needed. Returns the item after the last.
    virtual std::size_t show(const Step& step, float behind, Particles& frame, std::size_t first) const = 0;
    /// All that later steps and frames depend on, at the end of `step`. Restoring takes the place of `begin`.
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
    /// Whether its particles are light, which lamps should leave as it is.
    virtual bool glows() const { return false; }
    /// The fewest that it is sure to hold at once, in a run from `start` to `end` in which nothing kills any.
    virtual double demand(double /*start*/, double /*end*/) const { return 0; }
    /// Why it is sure to emit nothing in a run from `start` to `end`; or empty.
    virtual std::string why_idle(double /*start*/, double /*end*/) const { return ""; }

    /// Points that outline where its particles are born at `time`.
    virtual std::vector<Vec3> outline(const World& world, double time) const = 0;
    /// The population may refer to this emitter, which must outlive it.
    virtual std::unique_ptr<EmitterState> make_state(const EmitterContext& context) const = 0;

private:
    virtual void declare_own(Parameters& parameters) = 0;

    Name name_;
};

}  // namespace mote
