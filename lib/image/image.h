#pragma once

#include <vector>

#include "math/color.h"

namespace mote {

/// Linear, premultiplied RGBA, top row first. Additive light has colour and no alpha.
struct Image {
    Vec2i size;
    std::vector<Rgba> pixels;

    Image() = default;
    explicit Image(Vec2i extent, Rgba fill = {})
        : size(extent), pixels(static_cast<std::size_t>(extent.x) * static_cast<std::size_t>(extent.y), fill) {}

    /// Keeps its memory if it can, and leaves the pixels unspecified.
    void resize(Vec2i extent) {
        size = extent;
        pixels.resize(static_cast<std::size_t>(extent.x) * static_cast<std::size_t>(extent.y));
    }

    Rgba& at(int x, int y) { return pixels[offset(x, y)]; }
    const Rgba& at(int x, int y) const { return pixels[offset(x, y)]; }
    std::size_t offset(int x, int y) const { return static_cast<std::size_t>(y) * size.x + x; }

    friend bool operator==(const Image&, const Image&) = default;
};

/// The "over" operator of Porter and Duff (1984), on premultiplied colours.
inline Rgba over(const Rgba& front, const Rgba& back) {
    return front + (1 - front.alpha) * back;
}

/// The part of an image from `low` to `high`, in pixels, at another size. Where nothing is scaled, no bit changes.
Image resampled(const Image& image, Vec2d low, Vec2d high, Vec2i size);

static_assert(sizeof(Rgba) == 4 * sizeof(float), "GL and OpenImageIO take pixels as plain floats");

}  // namespace mote
