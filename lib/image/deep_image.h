// Deep images: each pixel is a list of samples along its ray, as OpenEXR defines them.
#pragma once

#include "image/image.h"

namespace mote {

/// A point if `front` equals `back`, and otherwise a slab of even fog. Depths are along the camera's axis.
struct DeepSample {
    Rgba color;  ///< Premultiplied.
    float front = 0;
    float back = 0;
};

using DeepPixel = std::vector<DeepSample>;

struct DeepImage {
    Vec2i size;
    std::vector<DeepPixel> pixels;  ///< Top row first.
};

/// The samples composited in their order, front first.
Rgba flattened(const DeepPixel& samples);

/// Adds a point that is no farther than any before it. Points at nearly one depth are merged, and so are the closest
/// ones once there are twice `limit`.
void add_nearer_point(const Rgba& color, float depth, std::size_t limit, DeepPixel& points);

/// Sorts points and slabs from front to back, splits each slab at the points within it, and drops what lies beyond
/// `farthest` or behind an opaque sample. The slabs must not overlap one another.
void make_tidy(float farthest, DeepPixel& samples);

/// Scales the optical depths and the colours of tidy samples, so that they flatten to `target`. If there are none, one
/// is made at `depth`.
void match_to(const Rgba& target, float depth, DeepPixel& samples);

}  // namespace mote
