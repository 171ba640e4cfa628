#pragma once

#include "config/kind.h"
#include "sim/motion.h"
#include "sim/world.h"

namespace mote {

/// A system may hold no more; a runaway emitter stops with an error before it takes all memory.
constexpr std::size_t most_particles = 200'000'000;

/// Numbers the particles of one system in the order of their birth.
class Census {
public:
    /// Returns the first of `count` new numbers. Throws an InputError if `living` and they are too many.
    std::uint64_t enrol(double count, std::size_t living);

private:
    std::uint64_t born_ = 0;
};

/// The living particles of one emitter.
class Population {
public:
    Population() = default;
    Population(const Population&) = delete;
    Population& operator=(const Population&) = delete;
    virtual ~Population() = default;

    /// Makes the particles that are there at the end of `step`, where the simulation starts.
    virtual void begin(const Step& step, Census& census) = 0;
    virtual void advance(const Step& step, const Dynamics& dynamics, Census& census) = 0;
    /// Adds the particles as they were `behind` seconds before the end of `step`, which is the last one taken.
    virtual void append_to(Particles& frame, const Step& step, float behind) const = 0;
};

struct EmitterContext {
    const World& world;
    RandomKey key;
    /// For a rough preview: about the most particles to make in `span` seconds.
    struct Budget {
        double particles = 0;
        double span = 0;
    };
    std::optional<Budget> budget;
};

class Emitter : public Kind {
public:
    static constexpr Heading family{"emitter", "Gives birth to particles."};
    static std::vector<KindOf<Emitter>> kinds();

    void declare(Parameters& parameters) final {
        declare_own(parameters);
        parameters.add("name", name_,
                       About{"Keys its random numbers, in place of its position in the list."}.otherwise("its index"));
    }

    const Name& name() const { return name_; }
    /// The shape that it fills, if any.
    virtual const Name* shape() const { return nullptr; }
    /// Points that outline where its particles are born at `time`.
    virtual std::vector<Vec3> outline(const World& world, double time) const = 0;
    /// The population may refer to this emitter and to the world, which must outlive it.
    virtual std::unique_ptr<Population> populate(const EmitterContext& context) const = 0;

private:
    virtual void declare_own(Parameters& parameters) = 0;

    Name name_;
};

}  // namespace mote
