#include "bake/voxel_forces/turning.h"

namespace mote {
namespace {

class Helix final : public VoxelForce {
    void declare(Parameters& parameters) override {
        turning_.declare(parameters);
        parameters.add("speed", speed_, {"Speed at which particles advance along the axis.", "voxels/s"});
    }

    void describe(const Canvas& /*canvas*/, ForceTerms& terms) const override {
        turning_.describe(terms);
        terms.set(attribute::force_drift, speed_ * normalized(turning_.axis));
    }

    Turning turning_;
    float speed_ = 2;
};

}  // namespace

TypeEntry<VoxelForce> helix_voxel_force() {
    return type_entry<VoxelForce, Helix>(
        "helix",
        "Moves particles around an axis through each voxel's centre, as `spiral` does, and also along that axis.");
}

}  // namespace mote
