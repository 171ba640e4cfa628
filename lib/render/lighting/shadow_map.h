// The shadows of solids: their depth, as a lamp sees it.
#pragma once

#include "render/frame.h"
#include "simd/column.h"

namespace mote {

class Rasterizer;

struct ShadowFace {
    View view;
    Column<float> depths;
    float nearest = 0;
};

/// A point on an endless plane, and its unit normal.
struct Divide {
    Vec3 point;
    Vec3 normal;
};

struct ShadowMap {
    /// One, or the six sides of a cube for a lamp that stands among the solids, or none.
    std::vector<ShadowFace> faces;
    std::vector<Divide> planes;

    ShadowMap() = default;
    /// `rasterizer` has been given the solids.
    ShadowMap(const Lamp& lamp, std::span<const SolidMesh> solids, Rasterizer& rasterizer);
};

/// How far from a point's own texel its lamp may still be partly hidden. A face has this much room around the solids.
constexpr float widest_penumbra = 48;

}  // namespace mote
