#include "bake/region.h"
#include "math/math.h"

namespace mote {
namespace {

class NormalRegion final : public Region {
    void declare(Parameters& parameters) override {
        parameters.add("direction", direction_, about_direction("The direction that a voxel's normal must face."));
        parameters.add(
            "angle", angle_,
            {"Largest angle between a voxel's normal and `direction` that still matches.", "degrees", between(0, 180)});
        declare_feather(parameters, feather_, "degrees");
    }

    std::vector<float> weights(const Canvas& canvas) const override {
        const std::vector<Vec3> normals = canvas.normals();
        const Vec3 wanted = canvas.now(direction_);
        const float angle = canvas.now(angle_);
        return canvas.map(Space::model, [&](std::size_t voxel, Vec3d) {
            const float off = angle_degrees(length(cross(normals[voxel], wanted)), dot(normals[voxel], wanted));
            return normals[voxel] == Vec3{} ? 0 : feathered(off - angle, feather_);
        });
    }

    Keyed<Vec3> direction_{Vec3{0, 1, 0}};
    Keyed<float> angle_{45};
    double feather_ = 0;
};

}  // namespace

TypeEntry<Region> normal_region() {
    return type_entry<Region, NormalRegion>(
        "normal", "Voxels whose normal faces a given direction, such as those where snow would settle.");
}

}  // namespace mote
