#pragma once

#include <span>

#include "image/image.h"
#include "render/sprite.h"

namespace mote {

/// Fills `image` with the background and draws the sprites over it, in order. Every CPU gives the same bits.
void splat_on_cpu(std::span<const Sprite> sprites, Rgba background, Image& image);

}  // namespace mote
