#pragma once

#include "render/lighting/lighting.h"
#include "render/sprites/stroke_maker.h"

namespace mote {

struct SpriteScene {
    const Frame& frame;
    std::span<const SpriteLayer> layers;
    const Pass& pass;
    const Lighting& lighting;
    const FroxelGrid* froxels = nullptr;
};

/// Lights and projects some of a layer's particles, and writes the sprites of each in turn. One that does not show is a
/// `Sprite::hidden()`. `strokes` may be null if the layer needs none.
void make_sprites(const SpriteScene& scene, const SpriteLayer& layer, std::span<const std::uint32_t> chosen,
                  Sprite* sprites, Stroke* strokes);

}  // namespace mote
