#include "render/draw_list.h"
#include "render/particle_colors.h"
#include "volume/particle_surface.h"

namespace mote {
namespace {

class SurfaceLook final : public Look {
    void declare_own(Parameters& parameters) override {
        parameters.add(
            "voxel_size", rules_.voxel_size,
            About{"Spacing of the grid on which the surface is found. A smaller value gives rounder threads and "
                  "thin sheets, and takes more time.",
                  "m", above(1e-6)}
                .otherwise("the particles' usual diameter"));
        parameters.add(
            "smoothing", rules_.smoothing,
            {"How far bumps are smoothed away. Higher is glassier, and rounds off more detail.", "", between(0, 6)});
        parameters.add("droplets", rules_.droplets,
                       {"Multiplies the size of the drops that are drawn for lone particles. At 0 there are none.", "",
                        between(0, 10)});
        surface_.declare(parameters);
    }

    void check(const Json& json) override {
        refuse_additive_blend(json);
        // Those of water, and of wet paint.
        surface_.roughness = surface_.roughness.value_or(surface_.transmission.value_or(0) > 0 ? 0 : 0.15F);
        surface_.ior = surface_.transmission && !surface_.specular ? surface_.ior.value_or(1.333F) : surface_.ior;
    }

    SurfaceMesh surface_of(const ParticleLayer& layer) const override {
        const Particles& particles = *layer.particles;
        const ParticleColors colors(*this, particles);
        std::vector<LiquidParticle> shown(particles.size());
        parallel_items(shown.size(), [&](std::size_t index) {
            shown[index] = {particles.position[index], particles.alpha[index] > 0 ? size * particles.radius[index] : 0,
                            colors[index], particles.velocity[index]};
        });
        std::erase_if(shown, [](const LiquidParticle& one) {
            return one.radius <= 0 || !is_finite(one.position + one.color + one.radius * one.velocity);
        });
        ParticleSurface found = naming_file("systems." + layer.name, [&] { return surface_around(shown, rules_); });
        if (layer.fit_to_walls) {
            // A clear liquid must leave no film of air, which would mirror. Any other must not show through a thin
            // wall.
            layer.fit_to_walls(found.part, found.spacing,
                               (surface_.transmission.value_or(0) > 0 ? 0.05F : -0.02F) * found.spacing);
        }
        for (Rgba& tint : found.part.colors) {
            tint.alpha = std::min(opacity, 1.F);
        }
        SurfaceMesh result{{{Material{}}, {}}, found.voxel_size};
        result.mesh.parts.push_back(std::move(found.part));
        result.mesh.materials.front().name = layer.name;
        surface_.apply_to(result.mesh.materials.front().surface);
        return result;
    }

    bool makes_surface() const override { return true; }

    void draw(const ParticleLayer& layer, const Frame& /*frame*/, DrawList& draw_list) const override {
        draw_list.add_surface(layer, std::make_shared<Mesh>(surface_of(layer).mesh), {Instance{}},
                              surface_.specular_lobe());
    }

    SurfacingRules rules_;
    SurfaceSettings surface_;
};

}  // namespace

TypeEntry<Look> surface_look() {
    return type_entry<Look, SurfaceLook>(
        "surface", "The smooth surface of a liquid, in which each particle fills a cube as wide as its diameter.");
}

}  // namespace mote
