// Where a pixel sees solids at two depths, as at an edge, it keeps them apart. Particles and volumes are drawn against
// each and the two results are mixed, so edges stay smooth among them.
#pragma once

#include "image/image.h"
#include "render/lighting/lighting.h"
#include "render/pass.h"
#include "render/solids/rasterizer.h"

namespace mote {

struct DepthLayer {
    Rgba color;
    float depth = 0;
    float weight = 0;  ///< Its share of the pixel; at 0 the rest means nothing.
};

/// The first is the heavier.
using DepthLayers = std::array<DepthLayer, 2>;

/// Draws the solids that `rasterizer` has been given.
void draw_solids(const Frame& frame, const Pass& pass, const Lighting& lighting, Rasterizer& rasterizer,
                 std::vector<DepthLayers>& pixels);

/// For an endless solid: enough of its plane to reach the horizon, in rings around the camera, so that the triangles
/// nearby are small and precise.
Mesh plane_around(const SolidMesh& solid, const Camera& camera);

}  // namespace mote
