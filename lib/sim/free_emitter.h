// Base classes for emitters that have a birth schedule and a transform, and differ only in how they sample positions.
#pragma once

#include "sim/free_particles.h"

namespace mote {

/// Samples birth positions in an emitter's local space.
class PositionSampler {
public:
    PositionSampler() = default;
    PositionSampler(const PositionSampler&) = delete;
    PositionSampler& operator=(const PositionSampler&) = delete;
    virtual ~PositionSampler() = default;

    virtual void advance(const Step& /*step*/) {}
    /// After `advance`: changes the births that the schedule has planned for the step. A rough preview keeps only
    /// `fraction` of any that it adds.
    virtual void revise(const Step& /*step*/, bool /*is_beginning*/, double /*fraction*/,
                        std::vector<BirthRun>& /*runs*/) {}
    /// Overrides the defaults from `clear_launches` as needed. Directions may have any length. Runs on many threads
    /// at once.
    virtual void sample(Births& births) const = 0;
};

/// With a `spacing`, an emitter fills a body once, or makes a jet of layers.
enum class Filling : std::uint8_t { none, body, jet };

/// An emitter with a schedule and a transform. Each type adds only the sampling of birth positions.
class FreeEmitter : public Emitter {
public:
    void check(const Json& json) override;
    void list_references(References& references) const override;
    double demand(double start, double end) const final;
    std::string why_idle(double start, double end) const final;
    std::vector<Vec3> outline(const World& world, double time) const final;
    std::unique_ptr<EmitterState> make_state(const EmitterContext& context) const final;

protected:
    BirthSchedule schedule;
    InitialAttributes initial;
    std::optional<Name> parent;
    bool keeps_normals = false;  ///< Whether particles keep the direction of their launch as their `normal`.

private:
    friend class EmitterSource;
    friend class LatticeSampler;

    void declare_own(Parameters& parameters) final;
    virtual void declare_source(Parameters& parameters) = 0;
    /// The sampler may refer to this emitter and to the world.
    virtual std::unique_ptr<PositionSampler> make_sampler(const World& world) const = 0;
    virtual Box local_bounds(const World& world, double time) const = 0;
    /// The schedule, with whatever only the emitter's file can tell.
    virtual BirthSchedule full_schedule() const { return schedule; }
    virtual float default_cone() const { return 0; }

    /// What a `spacing` makes of the emitter. With `none` it has no such key.
    virtual Filling filling() const { return Filling::none; }
    /// Whether a point within `local_bounds` is part of it.
    virtual bool covers(Vec3 /*point*/, double /*time*/) const { return true; }

    EmitterPlacement placement_;
    std::optional<float> spacing_;
};

/// Base for an emitter type whose birth positions follow from its parameters alone.
class SimpleEmitter : public FreeEmitter {
private:
    friend class SimpleSampler;

    std::unique_ptr<PositionSampler> make_sampler(const World& world) const final;
    virtual void sample(Births& births) const = 0;
};

enum class EmitFrom : std::uint8_t { surface, volume };

constexpr std::array<std::string_view, 2> names_of(EmitFrom /*unused*/) {
    return {"surface", "volume"};
}

}  // namespace mote
