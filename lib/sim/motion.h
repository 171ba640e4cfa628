// Moves particles by semi-implicit Euler: forces change the velocity, then the new velocity changes the position.
#pragma once

#include "core/parallel.h"
#include "sim/force.h"
#include "sim/step.h"

namespace mote {

/// A chunk's columns fit in the second-level cache, and each chunk starts on a whole vector.
constexpr std::size_t particles_per_chunk = 2048;

/// The forces of one system.
struct Dynamics {
    Forces forces;
    RandomKey key;

    /// The sum on one chunk. It lives until the thread's next call.
    Pull& pull_on(const Particles& particles, Chunk chunk, double time) const;
};

/// Adds the same acceleration and damping to each of the first `count` particles.
void add_uniform(Vec3 acceleration, float damping, std::size_t count, Pull& pull);

/// Takes a chunk through one step and ages it. A negative age is the time until birth, and that part is skipped.
void integrate(const Pull& pull, Chunk chunk, float duration, Particles& particles);

/// Removes the items at `holes`, which must rise, by filling them from the end. Returns the new size.
template <class Copy>
std::size_t close_holes(std::span<const std::uint32_t> holes, std::size_t size, const Copy& copy) {
    while (!holes.empty()) {
        --size;
        if (holes.back() == size) {
            holes = holes.first(holes.size() - 1);
        } else {
            copy(size, holes.front());
            holes = holes.subspan(1);
        }
    }
    return size;
}

}  // namespace mote
