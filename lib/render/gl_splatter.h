#pragma once

#include <optional>
#include <span>

#include "gl/objects.h"
#include "image/image.h"
#include "render/sprite.h"

namespace mote {

/// Draws sprites as GL points, and those too large for a point as quads.
class GlSplatter {
public:
    explicit GlSplatter(const gl::Api& gl);

    /// Fills `image` with the background and draws the sprites over it, in order.
    void splat(std::span<const Sprite> sprites, Rgba background, Image& image);

private:
    void draw_run(std::size_t first, std::size_t count, bool as_quads) const;

    const gl::Api& gl_;
    gl::Program program_;
    gl::VertexArray vertex_array_;
    gl::Buffer buffer_;
    std::optional<gl::Target> target_;
    float widest_point_radius_ = 0;
};

}  // namespace mote
