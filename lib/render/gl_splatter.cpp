#include "render/gl_splatter.h"

#include <algorithm>
#include <array>

namespace mote {
namespace {

constexpr const char* vertex_shader =
#include "sprite.vert.glsl.inc"
    ;
constexpr const char* fragment_shader =
#include "sprite.frag.glsl.inc"
    ;

/// Bounds the memory that the driver needs.
constexpr std::size_t sprites_per_upload = std::size_t{1} << 20U;

}  // namespace

GlSplatter::GlSplatter(const gl::Api& gl)
    : gl_(gl), program_(gl, vertex_shader, fragment_shader), vertex_array_(gl), buffer_(gl) {
    std::array<float, 2> point_sizes{};
    gl_.GetFloatv(GL_POINT_SIZE_RANGE, point_sizes.data());
    widest_point_radius_ = point_sizes[1] / 2 - 1;
}

void GlSplatter::splat(std::span<const Sprite> sprites, Rgba background, Image& image) {
    if (!target_ || target_->size() != image.size) {
        target_.emplace(gl_, image.size);
    }
    target_->bind();
    gl_.ClearColor(background.color.x, background.color.y, background.color.z, background.alpha);
    gl_.Clear(GL_COLOR_BUFFER_BIT);
    gl_.Enable(GL_PROGRAM_POINT_SIZE);
    gl_.Enable(GL_BLEND);
    gl_.BlendFunc(GL_ONE, GL_ONE_MINUS_SRC_ALPHA);
    program_.use();
    gl_.Uniform2f(program_.uniform("image_size"), static_cast<float>(image.size.x), static_cast<float>(image.size.y));
    gl_.BindVertexArray(vertex_array_.name());
    gl_.BindBuffer(GL_ARRAY_BUFFER, buffer_.name());

    const auto needs_quad = [&](const Sprite& sprite) { return sprite.radius > widest_point_radius_; };
    while (!sprites.empty()) {
        const std::span<const Sprite> upload = sprites.first(std::min(sprites.size(), sprites_per_upload));
        gl_.BufferData(GL_ARRAY_BUFFER, static_cast<GLsizeiptr>(upload.size_bytes()), upload.data(), GL_STREAM_DRAW);
        for (auto run = upload.begin(); run != upload.end();) {
            const bool as_quads = needs_quad(*run);
            const auto end = std::ranges::find(run, upload.end(), !as_quads, needs_quad);
            draw_run(run - upload.begin(), end - run, as_quads);
            run = end;
        }
        sprites = sprites.subspan(upload.size());
    }
    target_->read(image.pixels.data());
}

void GlSplatter::draw_run(std::size_t first, std::size_t count, bool as_quads) const {
    constexpr std::array<std::size_t, 2> offsets{offsetof(Sprite, center), offsetof(Sprite, paint)};
    for (GLuint attribute = 0; attribute < offsets.size(); ++attribute) {
        // NOLINTNEXTLINE(performance-no-int-to-ptr): GL takes an offset into its buffer as a pointer.
        const auto* const offset = reinterpret_cast<const void*>(first * sizeof(Sprite) + offsets[attribute]);
        gl_.EnableVertexAttribArray(attribute);
        gl_.VertexAttribPointer(attribute, 4, GL_FLOAT, GL_FALSE, sizeof(Sprite), offset);
        gl_.VertexAttribDivisor(attribute, as_quads ? 1 : 0);
    }
    gl_.Uniform1i(program_.uniform("as_quad"), as_quads ? 1 : 0);
    if (as_quads) {
        gl_.DrawArraysInstanced(GL_TRIANGLE_STRIP, 0, 4, static_cast<GLsizei>(count));
    } else {
        gl_.DrawArrays(GL_POINTS, 0, static_cast<GLsizei>(count));
    }
}

}  // namespace mote
