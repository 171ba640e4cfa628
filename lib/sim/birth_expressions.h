// Runs the expressions that finish a batch of births.
#pragma once

#include "sim/free_particles.h"

namespace mote {

/// Runs those of the emitter's own values that need the particle, and then the system's `on_birth`. The births are in
/// `buffer` from row `first` on.
void run_birth_expressions(const InitialAttributes& initial, const Dynamics& dynamics, const Births& births,
                           ParticleBuffer& buffer, std::size_t first);

}  // namespace mote
