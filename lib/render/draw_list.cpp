#include "render/draw_list.h"

#include "math/math.h"
#include "render/metaballs.h"
#include "render/particle_colors.h"
#include "render/solids/depth_layers.h"

namespace mote {
namespace {

/// Unless it is aligned with its path, each turns about an axis of its own.
std::vector<Instance> instances_of(const ParticleLayer& layer, double time) {
    const Particles& particles = *layer.particles;
    const Look& look = layer.look;
    const ParticleColors colors(look, particles);
    std::vector<Instance> instances(particles.size());
    parallel_items(particles.size(), [&](std::size_t index) {
        Random luck = luck_of(layer, index);
        const float rotation = look.rotation.draw(time, luck);
        const DrawnRate spin(look.spin, luck);
        const Vec3d velocity = particles.velocity[index].as<double>();
        const Vec3d heading = velocity == Vec3d{} ? Vec3d{0, 1, 0} : normalized(velocity);
        const Vec3d axis = look.align ? heading : luck.direction().as<double>();
        const Vec3d side = perpendicular(heading);
        Affine map = Affine::rotation(axis, std::fmod(rotation + spin.integral(0, time), 360)) *
                     (look.align ? Affine{side, heading, cross(side, heading), {}} : Affine{}) *
                     Affine::scaling(Vec3d::all(look.size * particles.radius[index]));
        map.origin = particles.position[index].as<double>();
        const Vec3d turning = double{spin.at(time)} * radians_per_degree * axis;
        instances[index] = {{map, {cross(turning, map.x), cross(turning, map.y), cross(turning, map.z), velocity}},
                            {colors[index], std::min(look.opacity * particles.alpha[index], 1.F)}};
    });
    std::erase_if(instances, [](const Instance& instance) {
        const Affine map = instance.bearing.after(1);
        return !(instance.tint.alpha > 0 && instance.bearing.world_from_model.determinant() > 0 &&
                 is_finite(map.x + map.origin) && is_finite(instance.tint.color));
    });
    return instances;
}

}  // namespace

void Cast::add(const ParticleLayer& layer, const Frame& frame) {
    const Look& look = layer.look;
    if (look.type == Form::mesh || look.type == Form::metaballs) {
        const bool is_one = look.type == Form::metaballs;
        solids.push_back({is_one ? std::make_shared<Mesh>(metaball_surface(layer)) : layer.mesh,
                          is_one ? std::vector<Instance>(1) : instances_of(layer, frame.time), layer.name,
                          Visibility::solid, look.gloss, look.shadow_density() > 0, false, look.is_lit(),
                          look.emission});
        return;
    }
    if (look.type == Form::density) {
        // A lone particle's smoke looks like its sprite, which needs no voxels to reach it.
        auto& [strays, of_strays] = derived_.emplace_back(Particles{}, layer);
        media.emplace_back(fogs_.emplace_back(summed_density(layer, &strays)), frame.time);
        if (strays.size() > 0) {
            of_strays.particles = &strays;
            of_strays.look.type = Form::sprite;
            add(of_strays, frame);
        }
        return;
    }
    if (look.type == Form::streak || look.type == Form::trail) {
        sprites.push_back({&layer, &segments_.emplace_back(segments_of(layer, frame.duration))});
    }
    if (look.type != Form::streak) {
        sprites.push_back({&layer});
    }
    if (look.shadow_density() > 0) {
        casters.push_back({&layer.particles->position, &layer.particles->radius, &layer.particles->alpha, look.size,
                           look.shadow_density()});
    }
}

Cast::Cast(const Frame& frame) : solids(frame.solids) {
    for (SolidMesh& solid : solids) {
        if (solid.is_endless) {
            solid.mesh = std::make_shared<Mesh>(plane_around(solid, frame.camera));
        }
    }
    for (const Fog& fog : frame.fogs) {
        media.emplace_back(fog, frame.time);
    }
    for (const ParticleLayer& layer : frame.layers) {
        if (const std::optional<OctreeSettings>& octree = layer.look.octree) {
            auto& [cells, of_cells] = derived_.emplace_back(
                Octree(*octree, *layer.particles).far_to_near(frame.camera.look_at - frame.camera.position), layer);
            of_cells.particles = &cells;
            add(of_cells, frame);
        } else if (layer.look.type != Form::none) {
            naming_memory("systems." + layer.name, [&] { add(layer, frame); });
        }
    }
    for (const Medium& medium : media) {
        if (medium.fog().look.shadow > 0) {
            casters.push_back(medium.casters());
        }
    }
}

}  // namespace mote
