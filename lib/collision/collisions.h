// Continuous collision of particles with colliders.
#pragma once

#include "collision/collider.h"
#include "os/parallel.h"

namespace mote {

/// One collision of a particle with a surface.
struct Impact {
    std::uint32_t particle = 0;
    double time = 0;
    Vec3 position;
    Vec3 normal;
    Vec3 velocity;    ///< After the collision.
    float speed = 0;  ///< Into the surface.
};

/// Sweeps each particle of a chunk from its previous position to its new one, and resolves its collisions.
/// `impacts` may be null; if not, it is sorted by particle, and then by time.
void collide(std::span<const Collider* const> solids, const Step& step, Chunk chunk, ParticleBuffer& buffer,
             std::vector<Impact>* impacts);

}  // namespace mote
