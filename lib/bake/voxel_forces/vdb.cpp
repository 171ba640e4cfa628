#include "bake/voxel_force.h"

namespace mote {
namespace {

class VdbForce final : public FieldForce {
    void declare_field(Parameters& parameters) override { source_.declare(parameters); }
    void check(const Json& /*json*/) override { source_.open(GridSampler::Kind::vectors); }

    std::vector<Vec3> field(const Canvas& canvas) const override {
        const Affine file_from_model = source_.file_from_model(canvas);
        return canvas.map(Space::model, [&](std::size_t, Vec3d position) {
            return source_.sampler().vector_at(file_from_model.point(position));
        });
    }

    ForeignGrid source_;
};

}  // namespace

TypeEntry<VoxelForce> vdb_voxel_force() {
    return type_entry<VoxelForce, VdbForce>(
        "vdb", "Pushes particles along a vector grid from another VDB file, such as a wind or stress field.");
}

}  // namespace mote
