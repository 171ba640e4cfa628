#pragma once

#include "render/solids/depth_layers.h"
#include "render/solids/physical_shader.h"

namespace mote {

/// Draws a frame's solids into depth layers. It keeps its memory from frame to frame.
class SolidPainter {
public:
    /// Draws the solids that `rasterizer` has been given.
    void draw(const Frame& frame, const Pass& pass, const Lighting& lighting, Rasterizer& rasterizer);
    const DepthLayers& layers() const { return layers_; }

private:
    PhysicalShader physical_;
    Column<std::uint32_t> middles_;  ///< The triangle at each pixel in the middle exposure.
    Column<std::uint32_t> others_;
    DepthLayers layers_;
};

}  // namespace mote
