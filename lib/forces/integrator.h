// Each takes a chunk through a step or part of one. A particle born within the step moves only from its birth.
#pragma once

#include "forces/force.h"
#include "os/parallel.h"
#include "particles/particle_buffer.h"

namespace mote {

/// Semi-implicit Euler: the pull changes the velocity, then the new velocity changes the position.
void euler_step(const Pull& pull, Chunk chunk, float duration, Swarm& swarm);

/// Moves the chunk to the middle of the step, where the pull is then found again. `start_velocity` keeps what is lost.
void begin_midpoint_step(const Pull& pull, Chunk chunk, float duration, Column3& start_velocity, Swarm& swarm);
/// Takes the whole step with that second pull. The carry is that of the first, since carries are exact from there.
void finish_midpoint_step(const Pull& pull, Chunk chunk, float duration, const Column3& start_velocity, Swarm& swarm);

/// Ends now the particles that have reached `most_age`, or are farther than `distance` from where they were born.
void end_beyond(std::optional<float> most_age, std::optional<float> distance, Chunk chunk, Swarm& swarm);

/// Lists in order the particles that are dead.
void find_dead(const Swarm& swarm, Chunk chunk, std::vector<std::uint32_t>& dead);

}  // namespace mote
