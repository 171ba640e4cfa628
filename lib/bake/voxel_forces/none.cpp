#include "bake/voxel_force.h"

namespace mote {
namespace {

class NoForce final : public VoxelForce {
    void declare(Parameters& /*parameters*/) override {}
    void describe(const Canvas& /*canvas*/, ForceTerms& /*terms*/) const override {}
};

}  // namespace

KindOf<VoxelForce> none_voxel_force() {
    return kind<VoxelForce, NoForce>("none", "Takes away the force of earlier layers.");
}

}  // namespace mote
