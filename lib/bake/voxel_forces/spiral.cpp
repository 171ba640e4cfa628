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
        "Carries particles around an axis through the voxel's centre. Those born there "
        "start in step; those that come in are drawn into step within a radian or two.");
}

}  // namespace mote
