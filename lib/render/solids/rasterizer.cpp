#include "render/solids/rasterizer.h"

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

/// The texture map that controls a part's opacity, or null.
const TextureMap* map_of_opacity(const Material& material, const Part& part) {
    for (const TextureMap* map : {&material.opacity_map, &material.color_map}) {
        const bool is_usable = *map && part.has_uv_set(map->uv_set);
        if (is_usable && material.alpha_mode != AlphaMode::opaque &&
            (map == &material.opacity_map || !map->texture->is_opaque())) {
            return map;
        }
    }
    return nullptr;
}

void add_vertices(const Material& material, const Part& part, const TextureMap* map, std::vector<Vertex>& vertices) {
    for (const Triangle& triangle : part.triangles) {
        for (const std::uint32_t corner : triangle) {
            const Vec2d uv = map != nullptr ? map->transform.apply(part.uv_sets[map->uv_set][corner]) : Vec2d{};
            const float alpha = material.color.alpha * (part.colors.empty() ? 1 : part.colors[corner].alpha);
            vertices.push_back({part.positions[corner],
                                part.velocities.empty() ? Vec3{} : part.velocities[corner],
                                {static_cast<float>(uv.x), static_cast<float>(uv.y)},
                                material.alpha_mode == AlphaMode::opaque ? 1 : alpha});
        }
    }
}

GLint gl_wrap(Wrap wrap) {
    return wrap == Wrap::repeat ? GL_REPEAT : wrap == Wrap::clamp ? GL_CLAMP_TO_EDGE : GL_MIRRORED_REPEAT;
}

}  // namespace

Rasterizer::Rasterizer(const gl::Api& gl)
    : gl_(gl), program_(gl, vertex_shader, fragment_shader), vertex_array_(gl), vertices_(gl), instances_(gl) {}

const gl::Texture* Rasterizer::opacity_of(const TextureMap& map, bool is_mask) {
    constexpr int longest_side = 2048;
    const auto [known, is_new] = opacities_.try_emplace(map.texture, gl_, 0);
    if (is_new) {
        int level = 0;
        Vec2i size = map.texture->size();
        for (; std::max(size.x, size.y) > longest_side; ++level) {
            size = {(size.x + 1) / 2, (size.y + 1) / 2};
        }
        std::vector<float> values(static_cast<std::size_t>(size.x) * size.y);
        parallel_items(values.size(), [&](std::size_t index) {
            const auto [row, column] = std::div(static_cast<int>(index), size.x);
            const Rgba texel = map.texture->sample({(column + 0.5) / size.x, (row + 0.5) / size.y}, {}, level);
            values[index] = is_mask && map.texture->is_opaque() ? texel.color.y : texel.alpha;
        });
        known->second.fill(size, values.data(), true);
        gl_.TexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, gl_wrap(map.sampler.wrap_u));
        gl_.TexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_T, gl_wrap(map.sampler.wrap_v));
    }
    return &known->second;
}

void Rasterizer::take(std::span<const SolidMesh> solids) {
    solids_ = solids;
    draws_.clear();
    // The frames of an animated texture that have been shown.
    std::erase_if(opacities_, [](const auto& entry) { return entry.first.use_count() == 1; });
    std::vector<Vertex> vertices;
    std::size_t numbers = 1;
    std::size_t instances = 0;
    for (const SolidMesh& solid : solids) {
        for (const Part& part : solid.mesh->parts) {
            const Material& material = solid.mesh->materials[part.material];
            const TextureMap* const map = map_of_opacity(material, part);
            if (!part.triangles.empty() && !solid.instances.empty()) {
                draws_.push_back({&solid, &part, static_cast<std::uint32_t>(numbers), vertices.size(), instances,
                                  map != nullptr ? opacity_of(*map, map == &material.opacity_map) : nullptr});
                add_vertices(material, part, map, vertices);
            }
            numbers += part.triangles.size() * solid.instances.size();
        }
        instances += solid.instances.size();
        if (numbers > std::numeric_limits<std::uint32_t>::max()) {
            throw InputError("with \"{}\" the frame has {} triangles, and the most is 4 billion", solid.name,
                             numbers - 1);
        }
    }
    gl_.BindBuffer(GL_ARRAY_BUFFER, vertices_.name());
    gl_.BufferData(GL_ARRAY_BUFFER, static_cast<GLsizeiptr>(std::span(vertices).size_bytes()), vertices.data(),
                   GL_STREAM_DRAW);
    gl_.check("storing triangles");
}

void Rasterizer::draw(const Exposure& exposure, FunctionRef<bool(const SolidMesh&)> is_drawn,
                      std::optional<gl::Target>& target) {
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
    for (const Draw& draw : draws_) {
        if (!is_drawn(*draw.solid)) {
            continue;
        }
        gl_.BindBuffer(GL_ARRAY_BUFFER, vertices_.name());
        for (GLuint slot = 0; slot < 3; ++slot) {
            gl::point_attribute(gl_, slot, GL_FLOAT, 3, sizeof(Vertex),
                                draw.first_vertex * sizeof(Vertex) + slot * sizeof(Vec3), false);
        }
        gl_.BindBuffer(GL_ARRAY_BUFFER, instances_.name());
        for (GLuint slot = 0; slot < 4; ++slot) {
            gl::point_attribute(gl_, 3 + slot, GL_FLOAT, slot == 3 ? 4 : 3, sizeof(PlacedInstance),
                                draw.first_instance * sizeof(PlacedInstance) + slot * sizeof(Vec3), true);
        }
        if (draw.opacity != nullptr) {
            draw.opacity->bind();
        }
        const Material& material = draw.solid->mesh->materials[draw.part->material];
        program_.set("has_opacity", int{draw.opacity != nullptr});
        program_.set("cutoff", material.alpha_mode == AlphaMode::mask ? material.alpha_cutoff : -1.F);
        gl_.Uniform1ui(program_.uniform("first_number"), draw.first_number);
        gl_.Uniform1ui(program_.uniform("triangle_count"), draw.part->triangles.size());
        gl_.DrawArraysInstanced(GL_TRIANGLES, 0, static_cast<GLsizei>(3 * draw.part->triangles.size()),
                                static_cast<GLsizei>(draw.solid->instances.size()));
    }
    gl_.Disable(GL_DEPTH_TEST);
}

void Rasterizer::find_triangles(const Exposure& exposure, std::vector<std::uint32_t>& numbers) {
    draw(exposure, [](const SolidMesh& /*solid*/) { return true; }, picture_);
    numbers.resize(static_cast<std::size_t>(exposure.view.size.x) * exposure.view.size.y);
    picture_->read(numbers.data(), GL_RED_INTEGER, GL_UNSIGNED_INT);
}

Column<float> Rasterizer::shadow_depths(const View& view, bool only_holdouts) {
    constexpr float depth_unit = 1.F / 64;  // As in solid.frag.glsl.
    const auto casts = [&](const SolidMesh& solid) {
        return !solid.is_infinite && solid.casts_shadows && (!only_holdouts || solid.visibility != Visibility::solid);
    };
    draw({view}, casts, shadow_);
    Column<float> depths(static_cast<std::size_t>(view.size.x) * view.size.y);
    shadow_->read(depths.data(), GL_DEPTH_COMPONENT);
    parallel_items(depths.size(), [&](std::size_t index) {
        depths[index] = depths[index] > 0 ? depth_unit / depths[index] - depth_unit : far_away;
    });
    return depths;
}

}  // namespace mote
