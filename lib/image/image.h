#pragma once

#include <vector>

#include "core/color.h"

namespace mote {

/// Linear, premultiplied RGBA, top row first. Light that hides nothing has colour and no alpha.
struct Image {
    Vec2i size;
    std::vector<Rgba> pixels;

    Image() = default;
    explicit Image(Vec2i extent, Rgba fill = {})
        : size(extent), pixels(static_cast<std::size_t>(extent.x) * static_cast<std::size_t>(extent.y), fill) {}

    Rgba& at(int x, int y) { return pixels[offset(x, y)]; }
    const Rgba& at(int x, int y) const { return pixels[offset(x, y)]; }
    std::size_t offset(int x, int y) const { return static_cast<std::size_t>(y) * size.x + x; }

    friend bool operator==(const Image&, const Image&) = default;
};

static_assert(sizeof(Rgba) == 4 * sizeof(float), "GL and OpenImageIO take pixels as plain floats");

}  // namespace mote
