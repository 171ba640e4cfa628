#include "sim/release.h"

#include "particles/id_allocator.h"

namespace mote {

void ReleaseRules::declare(Parameters& parameters) {
    parameters.add("time", time, About{"Time at which all are released.", "s"}.otherwise("never"));
    parameters.add("where", where,
                   {"Releases the particles in any of these zones. Within a zone's `feather` they go one by one."});
    parameters.add("expr", condition,
                   {"Releases the particles for which this condition holds, such as `position.y > 2 - time`."});
}

void ReleaseRules::apply(const Dynamics& dynamics, RandomKey key, const Step& step, Chunk chunk,
                         ParticleBuffer& buffer) const {
    const std::span held(buffer.held->data() + chunk.begin, chunk.size());
    if (time && static_cast<double>(step.number - 1) >= *time * step.rate - tick_tolerance) {
        std::ranges::fill(held, 0.F);
    }
    if (std::ranges::count(held, 0.F) == std::ssize(held)) {
        return;
    }
    std::array<float, particles_per_chunk> values;
    for (const std::shared_ptr<const Zone>& zone : where) {
        zone->weigh(buffer.position, chunk.begin, chunk.size(), step.start(), values.data());
        for (std::size_t slot = 0; slot < chunk.size(); ++slot) {
            if (held[slot] != 0 && values[slot] > 0 &&
                values[slot] > Random(key, buffer.ids->serial_of(buffer.id[chunk.begin + slot])).uniform()) {
                held[slot] = 0;
            }
        }
    }
    if (condition) {
        evaluate_on(
            condition,
            dynamics.rows_of(buffer, chunk, {nullptr, static_cast<float>(step.start())}, {nullptr, step.duration()}),
            std::array{values.data()});
        for (std::size_t slot = 0; slot < chunk.size(); ++slot) {
            held[slot] = values[slot] != 0 ? 0 : held[slot];
        }
    }
}

}  // namespace mote
