// A vortex about a line or a B-spline. With t the unit tangent at the nearest point of the axis, and r the unit vector
// away from the axis, the field is t × r - pull · r + lift · t. It fades by a smoothstep to zero at `radius`.
#include "bake/voxel_force.h"
#include "math/math.h"
#include "math/spline.h"

namespace mote {
namespace {

class VortexForce final : public FieldForce {
    void declare_field(Parameters& parameters) override {
        parameters.add("center", center_, {"A point on the vortex's axis.", "`space`"});
        parameters.add("axis", axis_,
                       about_direction(
                           "Direction of the vortex's axis. Rotation is counter-clockwise, seen from the axis's tip."));
        parameters.add(
            "points", points_,
            {"Control points of a B-spline to rotate about, instead of the straight axis given by `center` and `axis`.",
             "`space`"});
        declare_space(parameters, space_);
        parameters.add(
            "radius", radius_,
            About{"Distance from the axis at which the force has faded to zero.", "voxels", above(0)}.otherwise(
                "endless"));
        parameters.add("pull", inward_, {"Acceleration toward the axis, as a multiple of the acceleration around it."});
        parameters.add("lift", lift_, {"Acceleration along the axis, as a multiple of the acceleration around it."});
    }

    void check(const Json& json) override {
        if (json.find("points") != nullptr && points_.size() < 2) {
            json.at("points").expected("at least two points");
        }
    }

    std::vector<Vec3> field(const Canvas& canvas) const override {
        constexpr int samples_per_span = 8;
        const Affine voxels_from_given =
            canvas.space_from_index(Space::voxels) * canvas.space_from_index(space_).inverse();
        std::vector<Vec3> spine = points_.empty() ? std::vector{center_} : sample_b_spline(points_, samples_per_span);
        for (Vec3& point : spine) {
            point = voxels_from_given.point(point);
        }
        return canvas.map(Space::voxels, [&](std::size_t, Vec3d position) {
            const PolylinePoint nearest = nearest_on_polyline(spine, position.as<float>());
            const Vec3 along = points_.empty() ? normalized(axis_) : nearest.tangent;
            const Vec3 offset = position.as<float>() - nearest.position;
            const Vec3 across = offset - dot(offset, along) * along;
            const float fading = radius_ ? smoothstep(1 - length(points_.empty() ? across : offset) / *radius_) : 1;
            return fading * (cross(along, normalized(across)) - inward_ * normalized(across) + lift_ * along);
        });
    }

    Vec3 center_ = Vec3::all(0.5F);
    Vec3 axis_{0, 1, 0};
    std::vector<Vec3> points_;
    Space space_ = Space::bounds;
    std::optional<float> radius_;
    float inward_ = 0;
    float lift_ = 0;
};

}  // namespace

TypeEntry<VoxelForce> vortex_voxel_force() {
    return type_entry<VoxelForce, VortexForce>(
        "vortex", "Pushes particles around a single axis or spline that runs through the whole model.");
}

}  // namespace mote
