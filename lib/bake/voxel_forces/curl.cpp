#include "bake/voxel_force.h"

namespace mote {
namespace {

class CurlForce final : public FieldForce {
    void declare_field(Parameters& parameters) override { noise_.declare(parameters); }

    std::vector<Vec3> field(const Canvas& canvas) const override {
        const Column3 swirls = noise_.swirls(canvas);
        return canvas.map(Space::model, [&](std::size_t voxel, Vec3d) { return swirls[voxel]; });
    }

    NoiseSettings noise_;
};

}  // namespace

TypeEntry<VoxelForce> curl_voxel_force() {
    return type_entry<VoxelForce, CurlForce>(
        "curl", "Curl noise throughout the model: divergence-free swirls that neither gather nor spread particles.");
}

}  // namespace mote
