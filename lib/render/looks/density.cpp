#include "render/draw_list.h"
#include "render/metaballs.h"

namespace mote {
namespace {

class DensityLook final : public Look {
    void declare_own(Parameters& parameters) override {
        parameters.add("voxel_size", voxel_size_,
                       About{"Spacing of the grid on which the particles' density is sampled. A smaller value keeps "
                             "more detail, and takes more time and memory.",
                             "m", above(1e-6)}
                           .otherwise("from the mean radius"));
        parameters.add(
            "octree", octree_,
            About{"Gathers the particles into the cells of an octree, and draws those cells instead."}.otherwise(
                "none"));
    }

    void draw(const ParticleLayer& layer, const Frame& frame, DrawList& draw_list) const override {
        const ParticleLayer& source = draw_list.gathered(layer, octree_, frame.camera);
        Particles strays;
        draw_list.add_smoke(summed_density(source, voxel_size_, &strays), frame.time);
        // A lone particle's smoke looks like its sprite, which needs no voxels to reach it.
        if (strays.size() > 0) {
            draw_list.add_sprites({&draw_list.derive(source, std::move(strays))});
        }
    }

    std::optional<float> voxel_size_;
    std::optional<OctreeSettings> octree_;
};

}  // namespace

TypeEntry<Look> density_look() {
    return type_entry<Look, DensityLook>(
        "density",
        "Draws the particles as a volume of smoke, in which each particle blocks as much light as its sprite would.");
}

}  // namespace mote
