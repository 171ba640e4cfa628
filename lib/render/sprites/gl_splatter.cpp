#include "render/sprites/gl_splatter.h"

#include "base/assert.h"
#include "render/sprites/flipbooks.h"
#include "render/volumes/froxel_grid.h"

namespace mote {
namespace {

constexpr const char* vertex_shader =
#include "sprite.vert.glsl.inc"
    ;
constexpr const char* fragment_shader =
#include "sprite.frag.glsl.inc"
    ;

enum Unit : std::uint8_t { depths_unit, texels_unit, froxel_unit };

constexpr std::size_t attribute_size = 4 * sizeof(float);

template <class Item>
void upload(const gl::Api& gl, const gl::Buffer& buffer, std::span<const Item> items) {
    gl.BindBuffer(GL_ARRAY_BUFFER, buffer.name());
    gl.BufferData(GL_ARRAY_BUFFER, static_cast<GLsizeiptr>(items.size_bytes()), items.data(), GL_STREAM_DRAW);
}

void point_at_sprites(const gl::Api& gl, std::size_t first, bool as_quads) {
    for (GLuint slot = 0; slot < 2; ++slot) {
        gl::point_attribute(gl, slot, GL_FLOAT, 4, sizeof(Sprite), first * sizeof(Sprite) + slot * attribute_size,
                            as_quads);
    }
}

}  // namespace

GlSplatter::GlSplatter(const gl::Api& gl)
    : gl_(gl),
      round_array_(gl),
      stroke_array_(gl),
      sprites_(gl),
      strokes_(gl),
      depths_(gl, depths_unit),
      texels_(gl, texels_unit),
      froxels_(gl, froxel_unit) {
    std::array<float, 2> point_sizes{};
    gl_.GetFloatv(GL_POINT_SIZE_RANGE, point_sizes.data());
    widest_point_radius_ = point_sizes[1] / 2 - 1;
}

const gl::Program& GlSplatter::program_for(const SpriteBatch& batch, bool has_strokes, bool has_depths) {
    const std::string head =
        fmt::format("#version 330 core\n#define HAS_STROKES {:d}\n#define HAS_DEPTHS {:d}\n", has_strokes, has_depths);
    const gl::Program& program = programs_
                                     .try_emplace({has_strokes, has_depths}, gl_, (head + vertex_shader).c_str(),
                                                  (head + fragment_shader).c_str())
                                     .first->second;
    program.use();
    program.set("image_size", 2 * batch.view.half_size());
    program.set("focal_length", batch.view.focal_length);
    program.set("is_orthographic", int{batch.view.is_orthographic});
    program.set("shortest_path", shortest_path);
    program.set("depths", depths_unit);
    program.set("texels", texels_unit);
    program.set("froxels", froxel_unit);
    program.set("widest_with_one_froxel", batch.froxels != nullptr ? widest_with_one_froxel : 1e30F);
    if (const FroxelGrid* froxels = batch.froxels) {
        program.set("froxel_scale",
                    Vec3{1 / froxels->pixels_per_cell, 1 / froxels->pixels_per_cell, froxels->slices_per_metre} /
                        froxels->size.as<float>());
        program.set("froxel_start", froxels->nearest - 0.5F / froxels->slices_per_metre);
    }
    return program;
}

void GlSplatter::store_tables(const SpriteBatch& batch) {
    if (batch.flipbooks != nullptr && !batch.flipbooks->texels().empty()) {
        const std::vector<Flipbooks::Texel>& texels = batch.flipbooks->texels();
        texels_.fill_table(GL_RGBA16, texels.data(), texels.size(), sizeof(Flipbooks::Texel));
    }
    if (batch.froxels != nullptr) {
        froxels_.fill(batch.froxels->size, batch.froxels->cells.data());
    }
}

void GlSplatter::splat(const SpriteBatch& batch, std::span<const SplatTarget> targets) {
    if (!target_ || target_->size() != batch.view.size) {
        target_.emplace(gl_, batch.view.size);
    }
    if (batch.is_first) {
        store_tables(batch);
    }
    const bool has_strokes = !batch.strokes.empty() || batch.froxels != nullptr;
    for (const SplatTarget& target : targets) {
        target_->bind();
        gl_.ClearColor(0, 0, 0, 0);
        gl_.Clear(GL_COLOR_BUFFER_BIT);
        gl_.Enable(GL_PROGRAM_POINT_SIZE);
        gl_.Enable(GL_BLEND);
        gl_.BlendFunc(GL_ONE, GL_ONE_MINUS_SRC_ALPHA);
        if (target.depths != nullptr) {
            depths_.fill(batch.view.size, target.depths);
        }
        const gl::Program& program = program_for(batch, has_strokes, target.depths != nullptr);
        // A driver queues all that it is given, in many times the sprites' own memory. So it is given one piece while
        // it draws the one before.
        const std::size_t sprites_per_piece = has_strokes ? 8192 : 65'536;
        gl::Fence drawing;
        for (std::size_t first = 0; first < batch.sprites.size(); first += sprites_per_piece) {
            const std::size_t count = std::min(sprites_per_piece, batch.sprites.size() - first);
            if (has_strokes) {
                draw_strokes(batch.sprites.subspan(first, count),
                             batch.strokes.empty() ? batch.strokes : batch.strokes.subspan(first, count));
            } else {
                draw_round(program, batch.sprites.subspan(first, count));
            }
            std::exchange(drawing, gl::Fence(gl_)).wait();
        }
        if (batch.is_first) {
            target_->read(target.image->pixels.data());
        } else {
            lay_over(*target.image);
        }
    }
}

void GlSplatter::lay_over(Image& image) const {
    constexpr int rows_per_band = 32;
    const Vec2i size = target_->size();
    std::vector<Rgba> band;
    for (int y = 0; y < size.y; y += rows_per_band) {
        const int rows = std::min(rows_per_band, size.y - y);
        band.resize(static_cast<std::size_t>(rows) * size.x);
        gl_.ReadPixels(0, y, size.x, rows, GL_RGBA, GL_FLOAT, band.data());
        const std::span behind = std::span(image.pixels).subspan(static_cast<std::size_t>(y) * size.x);
        std::ranges::transform(band, behind, behind.begin(), over);
    }
    gl_.check("reading pixels");
}

void GlSplatter::draw_round(const gl::Program& program, std::span<const Sprite> sprites) const {
    gl_.BindVertexArray(round_array_.name());
    upload(gl_, sprites_, sprites);
    const auto needs_quad = [&](const Sprite& sprite) { return sprite.radius > widest_point_radius_; };
    for (auto run = sprites.begin(); run != sprites.end();) {
        const bool as_quads = needs_quad(*run);
        const auto end = std::ranges::find(run, sprites.end(), !as_quads, needs_quad);
        point_at_sprites(gl_, run - sprites.begin(), as_quads);
        program.set("as_quad", int{as_quads});
        if (as_quads) {
            gl_.DrawArraysInstanced(GL_TRIANGLE_STRIP, 0, 4, static_cast<GLsizei>(end - run));
        } else {
            gl_.DrawArrays(GL_POINTS, 0, static_cast<GLsizei>(end - run));
        }
        run = end;
    }
}

void GlSplatter::draw_strokes(std::span<const Sprite> sprites, std::span<const Stroke> strokes) const {
    MOTE_ASSERT(strokes.empty() || strokes.size() == sprites.size());
    constexpr GLuint slots = sizeof(Stroke) / attribute_size;
    static_assert(slots == 6 && offsetof(Stroke, first_texels) == 5 * attribute_size, "as in sprite.vert.glsl");
    gl_.BindVertexArray(stroke_array_.name());
    upload(gl_, sprites_, sprites);
    point_at_sprites(gl_, 0, true);
    std::vector<Stroke> round(sprites.size() - strokes.size());
    std::ranges::transform(sprites.first(round.size()), round.begin(), Stroke::round);
    upload<Stroke>(gl_, strokes_, strokes.empty() ? round : strokes);
    for (GLuint slot = 0; slot < slots; ++slot) {
        gl::point_attribute(gl_, 2 + slot, slot + 1 == slots ? GL_INT : GL_FLOAT, 4, sizeof(Stroke),
                            slot * attribute_size, true);
    }
    gl_.DrawArraysInstanced(GL_TRIANGLE_STRIP, 0, 4, static_cast<GLsizei>(sprites.size()));
}

}  // namespace mote
