// Streaks and trails: particles' recent paths, rebuilt from earlier frames by cubic Hermite interpolation.
#pragma once

#include "render/frame.h"

namespace mote {

/// Straight segments of particles' paths. Their colours are final, except for lighting.
struct PathPieces {
    Particles heads;
    Column3 tail_position;
    Column3 tail_color;
    Column<float> tail_alpha;
};

enum class PathStyle : std::uint8_t { streak, trail };

/// A streak is one segment, back to the particle's earlier position. A trail follows the particle through the earlier
/// frames, thinning and fading, and outlives it. Where a frame is missing, or the particle was not yet born, the
/// position is extrapolated from its velocity.
PathPieces segments_of(const ParticleLayer& layer, PathStyle style, float frame_duration);

}  // namespace mote
