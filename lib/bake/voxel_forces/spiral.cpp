#include "bake/voxel_forces/turning.h"

namespace mote {
namespace {

class Spiral final : public VoxelForce {
    void declare(Parameters& parameters) override { turning_.declare(parameters); }
    void describe(const Canvas& /*canvas*/, ForceTerms& terms) const override { turning_.describe(terms); }

    Turning turning_;
};

}  // namespace

TypeEntry<VoxelForce> spiral_voxel_force() {
    return type_entry<VoxelForce, Spiral>(
        "spiral",
        "Moves particles around an axis through each voxel's centre. Particles born in the voxel start with its "
        "rotation; those that enter match it within a radian or two.");
}

}  // namespace mote
