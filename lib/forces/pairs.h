// Forces that many carriers each exert within a small zone, summed over the pairs that are near.
#pragma once

#include "collision/neighbor_grid.h"
#include "forces/force.h"

namespace mote {

/// Adds what `Force::apply_in` would for each carrier and force in turn, to the same bits. Each force must have a
/// `zone_reach` within the radius of the carriers' grid, and each frame must be a translation.
void add_pairs(std::span<const std::shared_ptr<const Force>> forces, const NeighborGrid& carriers,
               FunctionRef<ForceFrame(std::uint32_t carrier)> frame_of, const ForceInput& input,
               ForceAccumulator& accumulator);

}  // namespace mote
