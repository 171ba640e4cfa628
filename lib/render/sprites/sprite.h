// Particles on the screen, as both splatters take them.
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
/// sprite goes from half its radius before a solid to as far behind.
/// Aligned so that none straddles two cache lines.
struct alignas(32) Sprite {
    Vec2 center;  ///< In pixels from the top left corner of the image.
    float radius = 0;
    float depth = 0;
    Rgba paint;  ///< Premultiplied.
};

/// What makes a sprite more than a soft disc. Its weight is the mean of that of a disc, or of a picture, over a
/// straight path through its centre.
struct Stroke {
    Vec2 extent;  ///< Half the sides of a box around it all.
    Vec2 motion;  ///< From the path's tail to its head.
    Rgba tail_paint;
    float depth_change = 0;
    /// The disc's weight is min(1, hardness (1 - d² / radius²))².
    float hardness = 1;

    /// A picture is the mean of `taps` copies, spread along the path and over a disc of radius `blur`. A disc has none.
    float blur = 0;
    float taps = 0;
    Vec2 u_axis;  ///< Its product with an offset in pixels is that in the picture, which is 1 across.
    Vec2 v_axis;
    float side = 0;  ///< Of the finer of two levels, in texels.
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
    std::span<const Stroke> strokes;  ///< One for each, or none if all are round.
    View view;
    const Flipbooks* flipbooks = nullptr;
    const FroxelGrid* froxels = nullptr;
    /// The first of a frame is drawn on nothing, and later ones over what is there.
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
