#pragma once

#include "mesh/material.h"

namespace mote {

/// Anisotropic texture filtering over a pixel's footprint, whose sides in uv are `across` and `down`: taps along the
/// longer side, at the mip level of the shorter.
Rgba filtered(const TextureMap& map, Vec2d uv, Vec2d across, Vec2d down);

}  // namespace mote
