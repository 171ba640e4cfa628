// Surface flow. The target velocity v is a fixed direction or curl noise, projected onto each voxel's tangent plane. It
// is stored as an acceleration of grip · v and a linear drag of grip, so a particle's velocity relaxes to v.
#include "bake/voxel_force.h"
#include "math/math.h"

namespace mote {
namespace {

/// Finds where flowing particles would leave the shape: at parts too thin to go round, and at open edges.
struct Surface {
    const VoxelSet& voxels;
    const std::vector<Vec3>& normals;
    int thin = 0;

    std::int32_t voxel_near(Vec3i cell, Vec3 offset) const {
        return voxels.find(cell + floor(offset + Vec3::all(0.5F)).as<int>());
    }

    /// The distance inward to the opposite face of the model, in voxels, up to `thin`.
    int thickness(Vec3i cell, Vec3 normal) const {
        constexpr float opposed = -0.3F;
        for (int step = 1; step < thin; ++step) {
            const std::int32_t other = voxel_near(cell, -static_cast<float>(step) * normal);
            if (other != VoxelSet::none && dot(normals[other], normal) < opposed) {
                return step;
            }
        }
        return thin;
    }

    /// How far the surface continues along `ahead`, allowing for some curvature, in voxels, up to `thin`.
    int clearance(Vec3i cell, Vec3 normal, Vec3 ahead) const {
        for (int step = 1; step < thin; ++step) {
            bool is_there = false;
            for (int bend = -(step + 1) / 2; bend <= (step + 1) / 2 && !is_there; ++bend) {
                is_there = voxel_near(cell, static_cast<float>(step) * ahead + static_cast<float>(bend) * normal) !=
                           VoxelSet::none;
            }
            if (!is_there) {
                return step;
            }
        }
        return thin;
    }

    /// The factor on the flow: 1 with at least `thin` voxels of clearance, falling to 0 at half of that.
    float safety(Vec3i cell, Vec3 normal, Vec3 ahead) const {
        if (thin <= 1) {
            return 1;
        }
        // A sheet one voxel thick has no opposite face to find, but its edges bound it on all sides.
        const Vec3 aside = cross(normal, ahead);
        const int width = clearance(cell, normal, aside) + clearance(cell, normal, -aside) - 1;
        const int free_cells = std::min({thickness(cell, normal), clearance(cell, normal, ahead), width});
        return smoothstep(2 * static_cast<float>(free_cells) / static_cast<float>(thin) - 1);
    }
};

class SurfaceFlow final : public VoxelForce {
    void declare(Parameters& parameters) override {
        parameters.add("speed", speed_, {"Speed of the flow along the surface.", "voxels/s"});
        parameters.add("direction", direction_,
                       about_direction("Direction of the flow, which is projected onto the surface at each voxel.")
                           .otherwise("swirls of noise"));
        parameters.add("grip", grip_,
                       {"Rate at which particles match the flow's velocity. If it is too low, they fly off where the "
                        "surface bends.",
                        "1/s", above(0)});
        parameters.add("thin", thin_,
                       {"The flow slows where the model's thickness, or the distance to an open edge, is below this "
                        "length. It stops at half this length.",
                        "voxels", between(0, 64)});
        noise_.declare(parameters);
    }

    void describe(const Canvas& canvas, ForceTerms& terms) const override {
        const std::vector<Vec3> normals = canvas.normals();
        const Column3 swirls = direction_ ? Column3(canvas.size(), normalized(*direction_)) : noise_.swirls(canvas);
        const Surface surface{canvas.shape().voxels, normals, thin_};
        const float speed = canvas.now(speed_);
        std::vector<Vec3>& push = terms.set(attribute::force_linear);
        surface.voxels.for_each_parallel([&](std::size_t voxel, Vec3i cell) {
            const Vec3 along = speed * (swirls[voxel] - dot(swirls[voxel], normals[voxel]) * normals[voxel]);
            push[voxel] = grip_ * surface.safety(cell, normals[voxel], normalized(along)) * along;
        });
        terms.set(attribute::force_drag, grip_);
    }

    Keyed<float> speed_{6};
    std::optional<Vec3> direction_;
    float grip_ = 15;
    int thin_ = 8;
    NoiseSettings noise_;
};

}  // namespace

TypeEntry<VoxelForce> flow_voxel_force() {
    return type_entry<VoxelForce, SurfaceFlow>(
        "flow",
        "Moves particles along the surface. Thin parts and open edges stay at rest, so that they keep their shape.");
}

}  // namespace mote
