#include "bake/voxel_force.h"

namespace mote {
namespace {

class NoForce final : public VoxelForce {
    void declare(Parameters& /*parameters*/) override {}
    void describe(const Canvas& /*canvas*/, ForceTerms& /*terms*/) const override {}
};

}  // namespace

TypeEntry<VoxelForce> none_voxel_force() {
    return type_entry<VoxelForce, NoForce>("none", "Removes the force that earlier layers set.");
}

}  // namespace mote
