#include "render/sprites/shading_axes.h"

#include "math/math.h"

namespace mote {
namespace {

/// The columns of the normals, under Mote's name for them or that of PLY, Krakatoa or Houdini. Empty if there are none.
std::vector<AttributeComponent> normal_columns(const Particles& particles) {
    for (const char* prefix : {"normal_", "n", "Normal_", "N_"}) {
        std::vector<AttributeComponent> columns;
        for (const char axis : {'x', 'y', 'z'}) {
            if (const std::optional<AttributeComponent> column = particles.find_component(std::string(prefix) + axis)) {
                columns.push_back(*column);
            }
        }
        if (columns.size() == 3) {
            return columns;
        }
    }
    return {};
}

}  // namespace

Column3 shading_axes(const Frame& frame, const SpriteLayer& layer, std::span<const std::uint32_t> chosen) {
    const ParticleShading& shading = layer.source->look->shading;
    if (shading.model == ParticleModel::volume || shading.model == ParticleModel::sphere) {
        return {};
    }
    const Particles& particles = layer.particles();
    const std::vector<AttributeComponent> normals = normal_columns(particles);
    const auto* const orientations = particles.find<QuaternionColumn>(attribute_name::orientation);
    if (shading.model == ParticleModel::surface && normals.empty() && orientations == nullptr && !chosen.empty()) {
        throw InputError(
            R"(systems.{}.look.shade: a "surface" needs particles with a "normal" or an "orientation"; give a shape emitter "normals": true)",
            layer.source->name);
    }
    const auto axis_of = [&](std::size_t index) {
        if (shading.model == ParticleModel::hair) {
            return normalized(layer.segments != nullptr
                                  ? particles.position[index] - layer.segments->tail_position[index]
                                  : particles.velocity[index]);
        }
        if (shading.model == ParticleModel::surface && !normals.empty()) {
            return Vec3d{normals[0][index], normals[1][index], normals[2][index]}.as<float>();
        }
        if (orientations != nullptr) {
            return normalized((*orientations)[index]).rotate(Vec3{0, 0, 1});
        }
        Random random(RandomKey{static_cast<std::uint64_t>(layer.source->seed)}.child("flake"), particles.id[index]);
        const Vec3 pivot = random.direction();
        const Vec3 start = random.around(pivot);
        const SinCos turn = sin_cos_degrees(static_cast<float>(std::fmod(shading.tumble * frame.time, 360)));
        return turn.cos * start + turn.sin * cross(pivot, start);
    };
    Column3 axes(chosen.size());
    for (std::size_t slot = 0; slot < chosen.size(); ++slot) {
        axes.set(slot, axis_of(chosen[slot]));
    }
    return axes;
}

}  // namespace mote
