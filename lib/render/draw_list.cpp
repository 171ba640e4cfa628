#include "render/draw_list.h"

#include "math/math.h"
#include "render/solids/infinite_plane.h"

namespace mote {

void DrawList::add_sprites(SpriteLayer layer, const MultiplySettings& multiply) {
    const std::size_t first_caster = casters.size();
    add_shadows(*layer.source);
    if (multiply.count > 1 && !is_draft_) {
        layer.multiplication = std::make_shared<Multiplication>(*layer.source, multiply, !layer.point);
        for (Casters& parents : std::span(casters).subspan(first_caster)) {
            parents.radius = &layer.multiplication->shadow_radius;
            parents.alpha = &layer.multiplication->shadow_alpha;
            parents.size = 1;
        }
    }
    sprites.push_back(std::move(layer));
}

void DrawList::add_shadows(const ParticleLayer& layer) {
    if (const float density = layer.look->shadow_density(); density > 0) {
        casters.push_back({&layer.particles->position, &layer.particles->radius, &layer.particles->alpha,
                           layer.look->size, density, false, layer.look->scattering.extinction_color});
    }
}

void DrawList::add_surface(const ParticleLayer& layer, std::shared_ptr<const Mesh> mesh,
                           std::vector<Instance> instances, const Specular& specular_lobe) {
    const Look& look = *layer.look;
    solids.push_back({std::move(mesh), std::move(instances), layer.name, Visibility::solid, specular_lobe,
                      look.shadow_density() > 0, false, look.is_lit(), look.emission, look.scattering.illumination});
}

const ParticleLayer& DrawList::derive(const ParticleLayer& layer, Particles particles) {
    auto& [own, derived] = derived_.emplace_back(std::move(particles), layer);
    derived.particles = &own;
    return derived;
}

const ParticleLayer& DrawList::gathered(const ParticleLayer& layer, const std::optional<OctreeSettings>& octree,
                                        const Camera& camera) {
    return octree ? derive(layer, Octree(*octree, *layer.particles).far_to_near(camera.look_at - camera.position))
                  : layer;
}

bool DrawList::has_color_filter() const {
    const auto is_filter = [](const Scattering& scattering) {
        return scattering.extinction_color != Vec3::all(scattering.extinction_color.x);
    };
    return std::ranges::any_of(sprites,
                               [&](const SpriteLayer& layer) { return is_filter(layer.source->look->scattering); }) ||
           std::ranges::any_of(media, [&](const Medium& medium) { return is_filter(medium.volume().look.scattering); });
}

DrawList::DrawList(const Frame& frame) : solids(frame.solids), is_draft_(frame.is_draft) {
    for (SolidMesh& solid : solids) {
        if (solid.is_infinite) {
            solid.mesh = std::make_shared<Mesh>(plane_around(solid, frame.camera));
        }
    }
    for (const VolumeInstance& volume : frame.volumes) {
        media.emplace_back(volume, frame.time);
    }
    for (const ParticleLayer& layer : frame.layers) {
        naming_memory("systems." + layer.name, [&] { layer.look->draw(layer, frame, *this); });
    }
    for (const Medium& medium : media) {
        if (medium.volume().look.shadow > 0) {
            casters.push_back(medium.casters());
        }
    }
}

}  // namespace mote
