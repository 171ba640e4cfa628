#include "render/metaballs.h"
#include "render/draw_list.h"

namespace mote {
namespace {

class MetaballsLook final : public Look {
    void declare_own(Parameters& parameters) override {
        parameters.add("threshold", threshold_,
                       {"Value of the summed field at the surface. Each particle adds 1 at its centre, falling to 0 at "
                        "its radius, so a higher value gives a tighter surface.",
                        "", above(0.001, 1e4)});
        parameters.add("voxel_size", voxel_size_,
                       About{"Spacing of the grid on which the metaball field is sampled. A smaller value gives a "
                             "finer surface, and takes more time and memory.",
                             "m", above(1e-6)}
                           .otherwise("from the mean radius"));
        surface_.declare(parameters);
    }

    void check(const Json& json) override { refuse_additive_blend(json); }

    bool makes_surface() const override { return true; }

    SurfaceMesh surface_of(const ParticleLayer& layer) const override {
        SurfaceMesh made = metaball_surface(layer, threshold_, voxel_size_);
        std::ranges::for_each(made.mesh.materials, [&](Material& material) { surface_.apply_to(material.surface); });
        return made;
    }

    void draw(const ParticleLayer& layer, const Frame& /*frame*/, DrawList& draw_list) const override {
        draw_list.add_surface(layer, std::make_shared<Mesh>(surface_of(layer).mesh), {Instance{}},
                              surface_.specular_lobe());
    }

    float threshold_ = 0.25F;
    std::optional<float> voxel_size_;
    SurfaceSettings surface_;
};

}  // namespace

TypeEntry<Look> metaballs_look() {
    return type_entry<Look, MetaballsLook>(
        "metaballs", "One blobby surface around particles that overlap. For a liquid, use `surface`.");
}

}  // namespace mote
