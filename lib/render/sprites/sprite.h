// Screen-space splats: the input of both the CPU and the GL splatter.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "image/image.h"
#include "render/camera.h"

namespace mote {

class Flipbooks;
struct FroxelGrid;

/// At a pixel whose centre is d from the sprite's,
///     weight = max(0, 1 - d² / radius²)²
///     pixel  = weight paint + (1 - weight paint.alpha) pixel
/// so a sprite that only adds light is one whose paint has no alpha. The weight also fades from full to nothing as the
/// sprite goes from half its radius in front of a solid to as far behind (soft particles).
/// Aligned so that none straddles two cache lines.
struct alignas(32) Sprite {
    Vec2 center;  ///< In pixels from the top left corner of the image.
    float radius = 0;
    float depth = 0;
    Rgba paint;  ///< Premultiplied.

    /// It touches no pixel.
    static constexpr Sprite hidden() { return {{-1, -1}, 0, 1, {}}; }
};

/// Extends a sprite with motion blur, defocus, a hard edge or a texture. The weight is that of a disc, or of a picture,
/// averaged over a straight path through the sprite's centre.
struct Stroke {
    Vec2 extent;  ///< Half the size of the bounding box, in pixels.
    Vec2 motion;  ///< From the path's tail to its head.
    Rgba tail_paint;
    float depth_change = 0;
    /// The disc's weight is min(1, hardness (1 - d² / radius²))².
    float hardness = 1;

    /// A picture is the mean of `taps` copies, spread along the path and over a disc of radius `blur`. A disc has none.
    float blur = 0;
    float taps = 0;
    Vec2 u_axis;  ///< Dotted with an offset in pixels, gives the offset in u; the picture is 1 across.
    Vec2 v_axis;
    float side = 0;  ///< Of the finer of two mip levels, in texels.
    float next_frame_weight = 0;
    float next_level_weight = 0;
    float keeps_color = 0;                       ///< At 0 only the picture's alpha counts.
    std::array<std::int32_t, 4> first_texels{};  ///< Of that level, in this frame and the next. GL wants four.

    static Stroke round(const Sprite& sprite) { return {{sprite.radius, sprite.radius}, {}, sprite.paint}; }
    bool is_round() const { return hardness == 1 && taps == 0 && motion == Vec2{}; }
};

/// Paths shorter than this many radii count as none, since the formula for them divides by their length.
constexpr float shortest_path = 0.05F;

struct SpriteBatch {
    std::span<const Sprite> sprites;  ///< Farthest first.
    std::span<const Stroke> strokes;  ///< One per sprite, or none if all are round.
    View view;
    const Flipbooks* flipbooks = nullptr;
    const FroxelGrid* froxels = nullptr;
    /// A frame's first batch is drawn on a cleared image, and later batches over the result.
    bool is_first = true;

    Vec2 extent_of(std::size_t index) const {
        return strokes.empty() ? Vec2{sprites[index].radius, sprites[index].radius} : strokes[index].extent;
    }
};

struct SplatTarget {
    Image* image = nullptr;         ///< Of the view's size.
    const float* depths = nullptr;  ///< Of the solids at each pixel, if there are any.
};

}  // namespace mote
