// Two depth layers per pixel. Where a pixel sees solids at two depths, as at a silhouette, the layers keep them apart.
// Particles and volumes are drawn against each layer and the results are mixed by coverage, so edges stay antialiased.
#pragma once

#include "image/image.h"
#include "os/parallel.h"
#include "render/solids/depth_layer.h"

namespace mote {

/// The first layer has the greater weight. Where the second has none, its depth is 0.
using DepthLayers = std::array<DepthLayer, 2>;

/// Adds one exposure's samples to some pixels, which start at a multiple of `widest_lanes`. `samples` starts at the
/// first of them, and its weights, which are 0 or 1, are cleared.
void add_samples(DepthLayer& samples, Chunk pixels, DepthLayers& layers);
/// Adds the last of all the exposures, which also stands for every one that added no sample, and takes the means.
void add_last_samples(DepthLayer& samples, std::size_t exposures, Chunk pixels, DepthLayers& layers);

/// The volumes and the sprites in front of a depth layer. Either may be null.
struct Foreground {
    const Image* smoke = nullptr;
    const Image* sprites = nullptr;
};

/// Lays each foreground over its layer, and mixes them. Without `layers`, the one foreground lies over nothing, and
/// `image` may be one of its own.
void composite(const DepthLayers* layers, std::span<const Foreground> foregrounds, Image& image);

}  // namespace mote
