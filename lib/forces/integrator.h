// Time integration of particles. Each integrator takes a chunk through a step or part of one. A particle born within
// the step moves only from its birth.
#pragma once

#include "forces/force.h"
#include "os/parallel.h"
#include "particles/particle_buffer.h"

namespace mote {

/// Semi-implicit Euler: the forces change the velocity, then the new velocity changes the position.
void euler_step(const ForceAccumulator& accumulator, Chunk chunk, float duration, ParticleBuffer& buffer);

/// First half of the midpoint method: moves the chunk to the middle of the step, where the caller sums the forces
/// again. Saves the overwritten velocities in `start_velocity`.
void begin_midpoint_step(const ForceAccumulator& accumulator, Chunk chunk, float duration, Column3& start_velocity,
                         ParticleBuffer& buffer);
/// Second half: takes the whole step with the forces at the midpoint. The carry is that of the first half, since a
/// carry is exact from the start of the step.
void finish_midpoint_step(const ForceAccumulator& accumulator, Chunk chunk, float duration,
                          const Column3& start_velocity, ParticleBuffer& buffer);

/// One step of backward Euler, in which damping is implicit and so stable however strong, for what is stepped one item
/// at a time: a blade of grass, or a cell of a fluid. `weight` is taken off the acceleration.
struct BackwardEuler {
    BackwardEuler(const ForceAccumulator& accumulator, std::size_t slot, Vec3 start_velocity, float duration,
                  Vec3 weight = {})
        : velocity(start_velocity),
          push(accumulator.acceleration[slot] - weight +
               (accumulator.has_spin ? cross(accumulator.spin[slot], velocity) : Vec3{})),
          damping(accumulator.damping[slot]),
          seconds(duration) {}

    Vec3 end_velocity() const { return (velocity + seconds * push) / (1 + seconds * damping); }
    /// The change of velocity over the duration, without the rounding of a difference.
    Vec3 mean_acceleration() const { return 1 / (1 + damping * seconds) * (push - damping * velocity); }

    Vec3 velocity;
    Vec3 push;
    float damping;
    float seconds;
};

/// Ends the life of particles that have reached `max_age`, or are farther than `distance` from where they were born.
void end_beyond(std::optional<float> max_age, std::optional<float> distance, Chunk chunk, ParticleBuffer& buffer);

/// Lists in order the particles that are dead.
void find_dead(const ParticleBuffer& buffer, Chunk chunk, std::vector<std::uint32_t>& dead);

}  // namespace mote
