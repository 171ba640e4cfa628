// Particles that live for a set time, wherever they go: those of every emitter but the shape.
#pragma once

#include "sim/birth_schedule.h"
#include "sim/births.h"
#include "sim/emitter.h"
#include "sim/optional_attribute.h"
#include "sim/release.h"

namespace mote {

/// What each particle draws at its birth.
struct InitialAttributes {
    std::optional<Keyed<float>> cone;
    AtBirth<RandomRange<float>> speed{1};
    AtBirth<RandomRange<float>> life{2};
    AtBirth<RampOverLife<float>> radius{0.02F};
    AtBirth<RampOverLife<Vec3>> color{Vec3{1, 1, 1}};
    AtBirth<RampOverLife<float>> alpha{1};
    AtBirth<RandomRange<float>> mass{1};
    AtBirth<RandomRange<float>> charge;
    std::optional<int> cap;
    std::optional<ReleaseRules> release;
    AttributeSettings attributes;
    /// Which keys were given, where that matters.
    bool has_own_radius = false;
    bool has_mass_or_charge = false;

    /// `default_cone` is the text that the reference shows as the default of `cone`.
    void declare(Parameters& parameters, std::string_view default_cone);
    void declare_release(Parameters& parameters);
    void check(const Json& json);
    void list_references(References& references) const;
    /// The reason why no particle can ever show, or an empty string.
    std::string why_idle() const;
};

/// Decides when and where an emitter's particles are born.
class BirthSource {
public:
    BirthSource() = default;
    BirthSource(const BirthSource&) = delete;
    BirthSource& operator=(const BirthSource&) = delete;
    virtual ~BirthSource() = default;

    /// The births of a step; or with `is_beginning`, those at its very end.
    virtual std::vector<BirthRun> plan(const Step& step, bool is_beginning) = 0;
    /// Overrides the defaults from `clear_launches` as needed, in world space, and leaves each direction a unit
    /// vector. Runs on many threads at once.
    virtual void launch(Births& births) const = 0;
    /// The rotation of the frame in which one of a launched batch is born.
    virtual Quaternion frame_of(const Births& births, std::size_t slot) const = 0;
    /// The system in whose particles' frames the new particles live, or null.
    virtual const std::string* parent_system() const { return nullptr; }
    virtual void serialize(Archive& /*archive*/) {}

    // For a source that gives its particles more than their launch.
    /// The table outlives all later calls.
    virtual void add_columns(ParticleBuffer& /*buffer*/) {}
    /// Once a batch is in the table, from row `first` on.
    virtual void finish_births(const Births& /*births*/, ParticleBuffer& /*buffer*/, std::size_t /*first*/) const {}
    /// How many births each one of a planned run stands for already, in a draft.
    virtual float weight_of(std::size_t /*run*/) const { return 1; }
    /// Whether `finish_births` changes their lives.
    virtual bool sets_lives() const { return false; }
    /// Whether its births fill a body, of which the part inside colliders is left out.
    virtual bool fills_a_body() const { return false; }
    /// Where a particle that is still held ends the step that was last planned.
    virtual Vec3 held_position(const ParticleBuffer& buffer, std::size_t row) const { return buffer.previous[row]; }
    /// After the system's own forces.
    virtual void add_forces(ParticleBuffer& /*buffer*/, Chunk /*chunk*/, ForceAccumulator& /*accumulator*/) const {}
    /// After the rows have moved through a step.
    virtual void steer(ParticleBuffer& /*buffer*/, Chunk /*chunk*/, const Step& /*step*/) const {}
};

/// `initial` must outlive the returned state.
std::unique_ptr<EmitterState> make_free_particles(std::unique_ptr<BirthSource> source, const InitialAttributes& initial,
                                                  float default_cone, const EmitterContext& context);

}  // namespace mote
