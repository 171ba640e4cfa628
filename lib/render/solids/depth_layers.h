// Two depth layers per pixel. Where a pixel sees solids at two depths, as at a silhouette, the layers keep them apart.
// Particles and volumes are drawn against each layer and the results are mixed by coverage, so edges stay antialiased.
#pragma once

#include "image/image.h"
#include "render/lighting/lighting.h"
#include "render/pass.h"
#include "render/solids/rasterizer.h"

namespace mote {

class PhysicalShader;

struct DepthLayer {
    Rgba color;
    float depth = 0;
    float weight = 0;  ///< Coverage of the pixel; at 0 the other members are meaningless.
};

/// The first layer has the greater weight.
using DepthLayers = std::array<DepthLayer, 2>;

/// Draws the solids that `rasterizer` has been given.
void draw_solids(const Frame& frame, const Pass& pass, const Lighting& lighting, Rasterizer& rasterizer,
                 PhysicalShader& physical, std::vector<DepthLayers>& pixels);

/// For an infinite solid: enough of its plane to reach the horizon, in rings around the camera, so that the triangles
/// nearby are small and precise.
Mesh plane_around(const SolidMesh& solid, const Camera& camera);

}  // namespace mote
