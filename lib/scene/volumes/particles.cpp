#include "particles/octree.h"
#include "render/metaballs.h"
#include "world/volume.h"

namespace mote {
namespace {

class ParticleVolume final : public Volume {
    void declare_own(Parameters& parameters) override {
        parameters.add(
            "system", system_,
            About{"The particle system to turn into density. To hide the system's sprites, give it the look `none`."}
                .needed());
        parameters.add("voxel_size", voxel_size_,
                       About{"Side length of a voxel.", "m", above(1e-4)}.otherwise("from the mean radius"));
        parameters.add(
            "octree", octree_,
            About{"Merges the particles into octree cells before they are splatted as density."}.otherwise("none"));
    }

    const Name* system() const override { return &system_; }

    VolumeVoxels voxels_at(const VolumeMoment& moment) const override {
        const Particles& particles = moment.particles(system_.text);
        const Particles cells = octree_ ? Octree(*octree_, particles).far_to_near({}) : Particles{};
        VoxelShape shape =
            *summed_density({octree_ ? &cells : &particles, Look::make_default(), system_.text}, voxel_size_).voxels;
        // With no particles there is no radius to size the voxels by.
        if (shape.voxels.size() == 0 && !voxel_size_) {
            shape.model_from_index = {};
        }
        shape.add("temperature", 0.F);
        shape.add("flame", 0.F);
        return {std::make_shared<VoxelShape>(std::move(shape))};
    }

    Name system_;
    std::optional<float> voxel_size_;
    std::optional<OctreeSettings> octree_;
};

}  // namespace

TypeEntry<Volume> particles_volume() {
    return type_entry<Volume, ParticleVolume>(
        "particles", "A system's particles as a density grid that is as opaque as their sprites would be.");
}

}  // namespace mote
