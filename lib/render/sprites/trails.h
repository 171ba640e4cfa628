#pragma once

#include "render/frame.h"

namespace mote {

/// Straight pieces of particles' paths. Their colours are final, but for light.
struct PathPieces {
    Particles heads;
    Column3 tail_position;
    Column3 tail_color;
    Column<float> tail_alpha;
};

enum class PathStyle : std::uint8_t { streak, trail };

/// A streak is one piece, back to where the particle was. A trail follows it through the earlier frames, thinning and
/// fading, and outlasts it. Where a frame is missing, or a particle is younger, its velocity says where it was.
PathPieces segments_of(const ParticleLayer& layer, PathStyle style, float frame_duration);

}  // namespace mote
