// Particles that live for a set time, wherever they go: those of every emitter but the shape.
#pragma once

#include "sim/birth_schedule.h"
#include "sim/emitter.h"

namespace mote {

/// Where a particle starts, and its way.
struct Launch {
    Vec3 position;
    Vec3 direction;
};

/// An emitter that needs only to say where each particle starts.
class FreeEmitter : public Emitter {
public:
    std::unique_ptr<Population> populate(const EmitterContext& context) const final;
    void check(const Json& json) override { schedule_.check(json); }

private:
    friend class FreePopulation;

    void declare_own(Parameters& parameters) final;
    virtual void declare_source(Parameters& parameters) = 0;
    virtual Launch launch(double time, Random& random) const = 0;

    BirthSchedule schedule_;
    Keyed<float> cone_{20};
    Scattered<float> speed_{1};
    Scattered<float> life_{2};
    Lifelong<float> radius_{0.02F};
    Lifelong<Vec3> color_{Vec3{1, 1, 1}};
    Lifelong<float> alpha_{1};
};

}  // namespace mote
