// From the columns of a chunk of particles to its drops, and back.
#pragma once

#include "matter/liquid/drops.h"

namespace mote {

struct DropTransfer {
    const MatterRows& rows;
    ParticleBuffer& buffer;
    Chunk chunk;
    Drop* drops;  ///< One for each row of the chunk.
    Vec3d origin;
    float cell_size;
};

/// `churn_kept` is the fraction of each particle's churn that outlasts the step. Returns whether all have one colour.
bool make_drops(const DropTransfer& transfer, float duration, float churn_kept);

/// Gives the free drops' motion, colour and churn to their particles.
void return_drops(const DropTransfer& transfer);

}  // namespace mote
