#include "bake/voxel_force.h"

namespace mote {
namespace {

class NormalForce final : public FieldForce {
    std::vector<Vec3> field(const Canvas& canvas) const override { return canvas.normals(); }
};

}  // namespace

TypeEntry<VoxelForce> normal_voxel_force() {
    return type_entry<VoxelForce, NormalForce>("normal", "Pushes out along the normals, which makes fur.");
}

}  // namespace mote
