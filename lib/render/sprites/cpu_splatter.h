#pragma once

#include "image/deep_image.h"
#include "render/sprites/sprite.h"

namespace mote {

/// Draws the sprites into each target, in order. Every CPU gives the same bits.
void splat_on_cpu(SpriteBatch batch, std::span<const SplatTarget> targets);

/// Adds each sprite to the pixels that it covers as a point, by `add_nearer_point`.
void splat_deep(const SpriteBatch& batch, std::size_t limit, DeepImage& image);

}  // namespace mote
