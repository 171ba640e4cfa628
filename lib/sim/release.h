// Particles that keep their place on their emitter until something lets them go.
#pragma once

#include "sim/dynamics.h"

namespace mote {

struct ReleaseRules {
    static constexpr Heading heading{
        "release", "Holds particles in place, moving with their emitter, until any of these rules lets them go."};

    std::optional<double> time;
    OneOrMore<std::shared_ptr<const Zone>> where;
    ParticleExpression<ValueType::condition> condition;

    void declare(Parameters& parameters);
    /// Lets go of those of a chunk that are due as `step` begins. `key` picks who goes first within a zone's feather.
    void apply(const Dynamics& dynamics, RandomKey key, const Step& step, Chunk chunk, ParticleBuffer& buffer) const;
};

}  // namespace mote
