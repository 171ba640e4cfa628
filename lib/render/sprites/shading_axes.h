#pragma once

#include "render/sprites/stroke_maker.h"

namespace mote {

/// The normal of each chosen particle, or its direction if it is shaded as hair; empty if its look needs neither. One
/// that is shorter than 1 is shaded partly as a volume. Throws an InputError if surfaces have no normals.
Column3 shading_axes(const Frame& frame, const SpriteLayer& layer, std::span<const std::uint32_t> chosen);

}  // namespace mote
