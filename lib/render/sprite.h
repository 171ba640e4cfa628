#pragma once

#include "core/color.h"

namespace mote {

/// A particle on the screen, as both splatters take it. At a pixel whose centre is d from the sprite's,
///     weight = max(0, 1 - d² / radius²)²
///     pixel  = weight paint + (1 - weight paint.alpha) pixel
/// so a sprite that only adds light is one whose paint has no alpha.
/// Aligned so that none straddles two cache lines.
struct alignas(32) Sprite {
    Vec2 center;  ///< In pixels from the top left corner of the image.
    float radius = 0;
    float inverse_radius_squared = 0;
    Rgba paint;  ///< Premultiplied.
};

}  // namespace mote
