#include "render/solids/gl_rasterizer.h"

#include <map>

#include "gl/objects.h"
#include "os/parallel.h"

namespace mote {
namespace {

constexpr const char* vertex_shader =
#include "solid.vert.glsl.inc"
    ;
constexpr const char* fragment_shader =
#include "solid.frag.glsl.inc"
    ;

struct Vertex {
    Vec3 position;
    Vec3 velocity;
    Vec2 uv;
    float alpha = 1;
};

struct PlacedInstance {
    std::array<Vec3, 4> view_from_model;
    float alpha = 1;
};

GLint gl_wrap(Wrap wrap) {
    return wrap == Wrap::repeat ? GL_REPEAT : wrap == Wrap::clamp ? GL_CLAMP_TO_EDGE : GL_MIRRORED_REPEAT;
}

class GlRasterizer final : public Rasterizer {
public:
    explicit GlRasterizer(const gl::Api& gl)
        : gl_(gl), program_(gl, vertex_shader, fragment_shader), vertex_array_(gl), vertices_(gl), instances_(gl) {}

    void find_triangles(const Exposure& exposure, Column<std::uint32_t>& numbers) override;

private:
    void store(std::span<const SolidMesh> solids) override;
    void find_depths(const View& view, Filter is_drawn, Column<float>& depths) override;
    void store_opacity(const Draw& draw);
    void draw(const Exposure& exposure, Filter is_drawn, std::optional<gl::Target>& target);

    const gl::Api& gl_;
    gl::Program program_;
    gl::VertexArray vertex_array_;
    gl::Buffer vertices_;
    gl::Buffer instances_;
    std::optional<gl::Target> picture_;
    std::optional<gl::Target> shadow_;
    std::map<std::shared_ptr<const Texture>, gl::Texture> opacities_;
    std::span<const SolidMesh> solids_;
};

void GlRasterizer::store_opacity(const Draw& draw) {
    const TextureMap& map = *draw.opacity;
    const auto [known, is_new] = opacities_.try_emplace(map.texture, gl_, 0);
    if (!is_new) {
        return;
    }
    const int level = draw.finest_opacity().first;
    const Vec2i size = draw.finest_opacity().second;
    std::vector<float> values(static_cast<std::size_t>(size.x) * size.y);
    parallel_items(values.size(), [&](std::size_t index) {
        const auto [row, column] = std::div(static_cast<int>(index), size.x);
        values[index] =
            draw.opacity_of(map.texture->sample({(column + 0.5) / size.x, (row + 0.5) / size.y}, {}, level));
    });
    known->second.fill(size, values.data(), true);
    gl_.TexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, gl_wrap(map.sampler.wrap_u));
    gl_.TexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_T, gl_wrap(map.sampler.wrap_v));
}

void GlRasterizer::store(std::span<const SolidMesh> solids) {
    solids_ = solids;
    // The frames of an animated texture that have been shown.
    std::erase_if(opacities_, [](const auto& entry) { return entry.first.use_count() == 1; });
    std::vector<Vertex> vertices;
    for (const Draw& draw : draws()) {
        if (draw.opacity != nullptr) {
            store_opacity(draw);
        }
        const Part& part = *draw.part;
        for (const Triangle& triangle : part.triangles) {
            for (const std::uint32_t corner : triangle) {
                vertices.push_back({part.positions[corner], part.velocities.empty() ? Vec3{} : part.velocities[corner],
                                    draw.uv_of(corner), draw.alpha_of(corner)});
            }
        }
    }
    gl_.BindBuffer(GL_ARRAY_BUFFER, vertices_.name());
    gl_.BufferData(GL_ARRAY_BUFFER, static_cast<GLsizeiptr>(std::span(vertices).size_bytes()), vertices.data(),
                   GL_STREAM_DRAW);
    gl_.check("storing triangles");
}

void GlRasterizer::draw(const Exposure& exposure, Filter is_drawn, std::optional<gl::Target>& target) {
    const View& view = exposure.view;
    if (!target || target->size() != view.size) {
        target.emplace(gl_, view.size, true, GL_R32UI);
    }
    target->bind();
    constexpr std::array<GLuint, 4> no_triangle{};
    gl_.ClearBufferuiv(GL_COLOR, 0, no_triangle.data());
    gl_.ClearDepth(0);
    gl_.Clear(GL_DEPTH_BUFFER_BIT);
    gl_.Disable(GL_BLEND);
    gl_.Enable(GL_DEPTH_TEST);
    gl_.DepthFunc(GL_GREATER);
    program_.use();
    const Vec2 to_clip{2.F / static_cast<float>(view.size.x), 2.F / static_cast<float>(view.size.y)};
    program_.set("zoom", view.focal_length * to_clip);
    program_.set("shift", view.center * to_clip - Vec2{1, 1});
    program_.set("is_orthographic", int{view.is_orthographic});
    program_.set("delay", exposure.delay);
    program_.set("threshold", exposure.threshold);

    std::vector<PlacedInstance> placed;
    for (const SolidMesh& solid : solids_) {
        for (const Instance& instance : solid.instances) {
            const Affine map = view.view_from_world * instance.placement.after(exposure.delay);
            placed.push_back({{map.x.as<float>(), map.y.as<float>(), map.z.as<float>(), map.origin.as<float>()},
                              instance.tint.alpha});
        }
    }
    gl_.BindVertexArray(vertex_array_.name());
    gl_.BindBuffer(GL_ARRAY_BUFFER, instances_.name());
    gl_.BufferData(GL_ARRAY_BUFFER, static_cast<GLsizeiptr>(std::span(placed).size_bytes()), placed.data(),
                   GL_STREAM_DRAW);
    std::size_t next_vertex = 0;
    for (const Draw& draw : draws()) {
        const std::size_t first_vertex = std::exchange(next_vertex, next_vertex + 3 * draw.part->triangles.size());
        if (!is_drawn(*draw.solid)) {
            continue;
        }
        gl_.BindBuffer(GL_ARRAY_BUFFER, vertices_.name());
        for (GLuint slot = 0; slot < 3; ++slot) {
            gl::point_attribute(gl_, slot, GL_FLOAT, 3, sizeof(Vertex),
                                first_vertex * sizeof(Vertex) + slot * sizeof(Vec3), false);
        }
        gl_.BindBuffer(GL_ARRAY_BUFFER, instances_.name());
        for (GLuint slot = 0; slot < 4; ++slot) {
            gl::point_attribute(gl_, 3 + slot, GL_FLOAT, slot == 3 ? 4 : 3, sizeof(PlacedInstance),
                                draw.first_instance * sizeof(PlacedInstance) + slot * sizeof(Vec3), true);
        }
        if (draw.opacity != nullptr) {
            opacities_.at(draw.opacity->texture).bind();
        }
        program_.set("has_opacity", int{draw.opacity != nullptr});
        program_.set("cutoff", draw.cutoff());
        gl_.Uniform1ui(program_.uniform("first_number"), draw.first_number);
        gl_.Uniform1ui(program_.uniform("triangle_count"), draw.part->triangles.size());
        gl_.DrawArraysInstanced(GL_TRIANGLES, 0, static_cast<GLsizei>(3 * draw.part->triangles.size()),
                                static_cast<GLsizei>(draw.solid->instances.size()));
    }
    gl_.Disable(GL_DEPTH_TEST);
}

void GlRasterizer::find_triangles(const Exposure& exposure, Column<std::uint32_t>& numbers) {
    draw(exposure, [](const SolidMesh& /*solid*/) { return true; }, picture_);
    numbers.resize(static_cast<std::size_t>(exposure.view.size.x) * exposure.view.size.y);
    picture_->read(numbers.data(), GL_RED_INTEGER, GL_UNSIGNED_INT);
}

void GlRasterizer::find_depths(const View& view, Filter is_drawn, Column<float>& depths) {
    constexpr float depth_unit = 1.F / 64;  // As in solid.frag.glsl.
    draw({view}, is_drawn, shadow_);
    shadow_->read(depths.data(), GL_DEPTH_COMPONENT);
    parallel_items(depths.size(), [&](std::size_t index) {
        depths[index] = depths[index] > 0 ? depth_unit / depths[index] - depth_unit : far_away;
    });
}

}  // namespace

std::unique_ptr<Rasterizer> make_gl_rasterizer(const gl::Api& gl) {
    return std::make_unique<GlRasterizer>(gl);
}

}  // namespace mote
