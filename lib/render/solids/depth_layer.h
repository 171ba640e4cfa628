#pragma once

#include "math/color.h"
#include "simd/column.h"

namespace mote {

/// What each of some pixels sees of the solids at one depth.
struct DepthLayer {
    Column3 color;
    Column<float> alpha;
    Column<float> depth;
    Column<float> weight;  ///< Coverage of the pixel.

    std::array<Column<float>*, 6> columns() { return {&color.x, &color.y, &color.z, &alpha, &depth, &weight}; }
    void resize(std::size_t count) {
        std::ranges::for_each(columns(), [&](Column<float>* column) { column->resize(count); });
    }

    Rgba color_at(std::size_t pixel) const { return {color[pixel], alpha[pixel]}; }
    /// Covers the whole pixel.
    void set(std::size_t pixel, const Rgba& seen, float seen_depth) {
        color.set(pixel, seen.color);
        alpha[pixel] = seen.alpha;
        depth[pixel] = seen_depth;
        weight[pixel] = 1;
    }
};

}  // namespace mote
