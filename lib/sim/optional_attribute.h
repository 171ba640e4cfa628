// Attributes that particles have only where a scene asks for them. Each is one file in sim/attributes, which declares
// its keys and gives its values. Compaction, checkpoints, caches and colour maps find it in the particle table.
#pragma once

#include "config/registered_type.h"
#include "math/random.h"
#include "os/parallel.h"
#include "particles/particle_buffer.h"

namespace mote {

/// One particle's birth.
struct BirthState {
    double time = 0;
    std::uint64_t serial = 0;  ///< Picks its random numbers.
    Quaternion frame;          ///< The rotation of the emitter, or of the parent of a `local` child.
};

class OptionalAttribute : public RegisteredType {
public:
    static constexpr Heading family{"attribute", "An optional per-particle attribute that an emitter may add."};
    static std::vector<TypeEntry<OptionalAttribute>> types();

    /// `declare` adds its keys to those of every emitter that has attributes. This tells whether any was given.
    virtual bool is_set() const = 0;
    /// Adds its columns to an empty table.
    virtual void add_columns(ParticleBuffer& buffer) const = 0;

    // These run on many threads at once, each with rows of its own.
    /// `key` is this attribute's own, so it disturbs no other random numbers.
    virtual void initialize(ParticleBuffer& buffer, Chunk rows, RandomKey key,
                            FunctionRef<BirthState(std::size_t row)> birth_of) const = 0;
    /// After the rows have moved through a step of `duration` seconds.
    virtual void advance(ParticleBuffer& /*buffer*/, Chunk /*rows*/, float /*duration*/) const {}
    /// For a frame that falls so many `seconds` before the end of the step.
    virtual void rewind(Particles& /*frame*/, Chunk /*rows*/, float /*seconds*/) const {}
};

/// An emitter's settings of every registered attribute.
class AttributeSettings {
public:
    AttributeSettings();
    void declare(Parameters& parameters);

private:
    friend class ActiveAttributes;
    std::vector<std::pair<std::string_view, std::shared_ptr<OptionalAttribute>>> all_;
};

/// The attributes that one emitter's particles have.
class ActiveAttributes {
public:
    /// Adds the columns of those that are set, and of the one named `required` even if it is not. The settings and
    /// the table must outlive this.
    ActiveAttributes(const AttributeSettings& settings, RandomKey key, ParticleBuffer& buffer,
                     std::string_view required = {});

    bool empty() const { return active_.empty(); }
    void initialize(Chunk rows, FunctionRef<BirthState(std::size_t row)> birth_of) const;
    void advance(Chunk rows, float duration) const;
    void rewind(Particles& frame, Chunk rows, float seconds) const;
    /// For an emitter that writes a frame's standard attributes itself: copies the optional ones of all its rows to
    /// the frame's rows from `first` on, as they were `behind` seconds before the end of the step.
    void show(float behind, Particles& frame, std::size_t first) const;

private:
    ParticleBuffer& buffer_;
    std::vector<std::pair<const OptionalAttribute*, RandomKey>> active_;
};

}  // namespace mote
