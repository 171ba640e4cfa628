// A shape that is filled once, with particles that are then free: of sand, say, or of wax that melts.
#pragma once

#include "sim/free_particles.h"

namespace mote {

/// With no `spacing`, there is one particle for each voxel. `initial` must outlive the result.
std::unique_ptr<EmitterState> make_shape_filling(const ShapeState& shape, std::optional<float> spacing,
                                                 std::optional<double> start, const InitialAttributes& initial,
                                                 const EmitterContext& context);

}  // namespace mote
