#pragma once

#include "render/sprites/sprite.h"

namespace mote {

/// Draws the sprites into each target, in order. Every CPU gives the same bits.
void splat_on_cpu(SpriteBatch batch, std::span<const SplatTarget> targets);

}  // namespace mote
