#pragma once

#include <map>
#include <optional>

#include "gl/objects.h"
#include "render/sprites/sprite.h"

namespace mote {

/// Draws round sprites as GL points, and all others, and those too large for a point, as quads.
class GlSplatter {
public:
    explicit GlSplatter(const gl::Api& gl);

    /// Draws the sprites into each target, in order.
    void splat(const SpriteBatch& batch, std::span<const SplatTarget> targets);

private:
    const gl::Program& program_for(const SpriteBatch& batch, bool has_strokes, bool has_depths);
    void store_tables(const SpriteBatch& batch);
    /// Composites the GL target over `image`.
    void lay_over(Image& image) const;
    void draw_round(const gl::Program& program, std::span<const Sprite> sprites) const;
    /// With no strokes, all are round.
    void draw_strokes(std::span<const Sprite> sprites, std::span<const Stroke> strokes) const;

    const gl::Api& gl_;
    std::map<std::pair<bool, bool>, gl::Program> programs_;
    gl::VertexArray round_array_;
    gl::VertexArray stroke_array_;
    gl::Buffer sprites_;
    gl::Buffer strokes_;
    gl::Texture depths_;
    gl::Texture texels_;
    gl::Texture froxels_;
    std::optional<gl::Target> target_;
    float widest_point_radius_ = 0;
};

}  // namespace mote
