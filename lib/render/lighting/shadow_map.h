// Shadow maps (Williams 1978): the depth of the solids as seen from a lamp. shadow_map_inl.h filters them.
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

/// A point on an infinite plane, and its unit normal.
struct Divide {
    Vec3 point;
    Vec3 normal;
};

struct ShadowMap {
    /// One face, or the six of a cube map for a lamp among the solids, or none if no finite solid casts a shadow.
    std::vector<ShadowFace> faces;
    std::vector<Divide> planes;

    ShadowMap() = default;
    /// `solids` must already have been passed to `rasterizer.take`. With `only_holdouts`, the map has the same texels
    /// as without, but only mattes and shadow catchers cast shadows.
    ShadowMap(const Lamp& lamp, std::span<const SolidMesh> solids, Rasterizer& rasterizer, bool only_holdouts = false);
};

/// The maximum penumbra radius, in texels. Each face has this much margin around the solids.
constexpr float widest_penumbra = 48;

}  // namespace mote
