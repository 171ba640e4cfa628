// Collisions of particles that have a radius, or that rest or slide on a surface with Coulomb friction.
#pragma once

#include "collision/collisions.h"

namespace mote {

struct ContactRules {
    std::span<const Collider* const> solids;
    float radius_scale = 0;  ///< With 0, particles that are airborne are left to the sweep.
    /// Whether a particle's path follows its velocity exactly, and not the mean velocity of the step.
    bool follows_velocity = true;
};

/// Moves a chunk along its paths again, from one touch to the next. `acceleration` has an item for each row of the
/// chunk. `impacts` may be null.
void resolve_contacts(const ContactRules& rules, const Step& step, Chunk chunk, const Column3& acceleration,
                      ParticleBuffer& buffer, std::vector<Impact>* impacts);

/// For particles that a solver of matter has moved: adds an impact for each that ran at a surface and has reached it.
void note_landings(std::span<const Collider* const> solids, const Step& step, Chunk chunk, const ParticleBuffer& buffer,
                   std::vector<Impact>& impacts);

}  // namespace mote
