#include "bake/voxel_force.h"

namespace mote {
namespace {

class NormalForce final : public FieldForce {
    std::vector<Vec3> field(const Canvas& canvas) const override { return canvas.normals(); }
};

}  // namespace

TypeEntry<VoxelForce> normal_voxel_force() {
    return type_entry<VoxelForce, NormalForce>(
        "normal", "Pushes particles outward along the surface normals, which looks like fur.");
}

}  // namespace mote
