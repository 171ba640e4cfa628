// Deferred shading of the visibility buffer: material (albedo and emission), lighting and AOVs.
#pragma once

#include "base/assert.h"
#include "render/lighting/lighting.h"
#include "render/pass.h"
#include "render/solids/rasterizer.h"

namespace mote {

struct VisibilitySample {
    std::uint32_t pixel = 0;
    std::uint32_t triangle = 0;  ///< As the rasterizer numbers them.
    Rgba color;
    float depth = 0;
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

/// Fills in the colour and depth of each sample that has a triangle. Reorders the samples.
void shade(const ShadingContext& context, std::span<VisibilitySample> samples);

}  // namespace mote
