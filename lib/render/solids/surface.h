// Deferred shading of the visibility buffer: material (albedo and emission), lighting and AOVs.
#pragma once

#include "base/assert.h"
#include "render/lighting/lighting.h"
#include "render/pass.h"
#include "render/solids/depth_layer.h"
#include "render/solids/rasterizer.h"

namespace mote {

/// Pixels in one row that see the same triangle.
struct PixelRun {
    std::uint32_t pixel = 0;
    std::uint32_t count = 0;
    std::uint32_t triangle = 0;  ///< As the rasterizer numbers them.
};

struct ShadingContext {
    const Frame& frame;
    const Pass& pass;
    const Lighting& lighting;
    std::span<const Draw> draws;
    const Exposure& exposure;
};

/// The index of the draw that contains `triangle`, which must not be 0.
inline std::size_t draw_of(std::span<const Draw> draws, std::uint32_t triangle) {
    MOTE_ASSERT(!draws.empty() && triangle >= draws.front().first_number);
    return std::ranges::upper_bound(draws, triangle, {}, &Draw::first_number) - draws.begin() - 1;
}

/// Simple shading. It keeps its memory from call to call.
class SurfaceShading {
public:
    /// Sets the pixels of the runs that have a triangle, in a layer that starts at the picture's `first_pixel`.
    void shade(const ShadingContext& context, std::span<const PixelRun> runs, std::size_t first_pixel,
               DepthLayer& seen);

    /// The pixels of one draw, run after run.
    struct Points {
        Receivers receivers;
        Column3 albedo;
        Column3 color;  ///< Until the light is applied, the emission.
        Column<float> alpha;
        Column<float> depth;
    };

private:
    void shade_draw(const ShadingContext& context, const Draw& draw, std::span<const PixelRun> runs,
                    std::size_t first_pixel, DepthLayer& seen);

    std::vector<PixelRun> grouped_;
    std::vector<std::uint32_t> starts_;
    Points points_;
};

}  // namespace mote
