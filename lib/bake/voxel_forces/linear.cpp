#include "bake/voxel_force.h"

namespace mote {
namespace {

class LinearForce final : public VoxelForce {
    void declare(Parameters& parameters) override {
        parameters.add("acceleration", acceleration_,
                       {"Acceleration of the particles, uniform throughout each voxel.", "voxels/s²"});
    }

    void describe(const Canvas& canvas, ForceTerms& terms) const override {
        terms.set(attribute::force_linear, canvas.now(acceleration_));
    }

    Keyed<Vec3> acceleration_{Vec3{0, 10, 0}};
};

}  // namespace

TypeEntry<VoxelForce> linear_voxel_force() {
    return type_entry<VoxelForce, LinearForce>("linear", "A uniform acceleration, like wind or gravity.");
}

}  // namespace mote
