// A frame's solids, for rays to hit: a BVH of instances, over one BVH of triangles for each mesh. Every test is plain
// IEEE arithmetic in a fixed order, so a ray finds the same hit on every CPU. Embree does not promise that.
#pragma once

#include <map>
#include <optional>

#include "base/function_ref.h"
#include "render/frame.h"
#include "render/rays/box_tree.h"
#include "render/rays/ray.h"

namespace mote {

/// A point on a triangle of a solid.
struct SurfaceSite {
    const SolidMesh* solid = nullptr;
    const Instance* instance = nullptr;
    const Part* part = nullptr;
    const Triangle* triangle = nullptr;
    Vec3d weights;  ///< Barycentric. On an infinite plane they may lie far outside the triangle.

    const Material& material() const { return solid->mesh->materials[part->material]; }
};

struct RayHit {
    SurfaceSite site;
    float distance = 0;
};

/// Which solids a ray can hit.
enum class RayMask : std::uint8_t {
    all = 1,
    casters = 2,   ///< Those that cast shadows.
    holdouts = 4,  ///< The mattes and shadow catchers among those.
};

enum class Occlusion : std::uint8_t {
    none,
    partial,  ///< The ray meets only triangles that may let light through.
    full,
};

/// The triangles of one mesh.
struct MeshTree {
    /// The triangles of one leaf, each as a corner and two edges. Unused lanes have no area.
    struct alignas(32) Packet {
        std::array<BoxTree::Lanes, 9> coordinates{};
        std::array<std::uint32_t, BoxTree::width> triangles{};
        unsigned opaque = 0;  ///< A bit for each lane.
    };

    BoxTree tree;
    std::vector<Packet> packets;
    std::vector<std::uint32_t> first_triangles;  ///< Of each part.

    explicit MeshTree(const Mesh& mesh);
};

/// Whether no light passes any point of a part.
bool is_opaque(const Material& material, const Part& part);

class RayScene {
public:
    /// One instance of a solid.
    struct Placement {
        const SolidMesh* solid = nullptr;
        const Instance* instance = nullptr;
        const MeshTree* mesh = nullptr;  ///< Null for an infinite plane.
        std::array<Vec3, 3> axes;        ///< Where the world's go in the model.
        Vec3 origin;                     ///< Of the model, in the world.
        unsigned masks = 0;
        bool is_opaque = true;

        /// Distances along the ray stay as they are.
        Ray to_model(const Ray& ray) const {
            const auto turned = [&](Vec3 v) { return v.x * axes[0] + v.y * axes[1] + v.z * axes[2]; };
            return {turned(ray.origin - origin), turned(ray.direction), ray.reach};
        }
    };

    /// What the kernel finds.
    struct Found {
        const Placement* placement = nullptr;
        std::uint32_t triangle = 0;
        float distance = 0;
        Vec2 weights;  ///< Of the second and third corners.
    };

    /// The solids must stay valid until the next call. The BVH of a mesh that was there before is kept.
    void take(std::span<const SolidMesh> solids);

    bool empty() const { return placements_.empty() && planes_.empty(); }
    std::optional<RayHit> nearest(const Ray& ray, RayMask mask) const;
    Occlusion occlusion(const Ray& ray, RayMask mask) const;

private:
    static float distance_to_plane(const Placement& plane, const Ray& ray);

    std::map<std::shared_ptr<const Mesh>, std::unique_ptr<const MeshTree>> meshes_;
    std::vector<Placement> placements_;
    std::vector<Placement> planes_;
    BoxTree tree_;
};

// The kernels, in traversal.cpp.
RayScene::Found find_nearest(const BoxTree& tree, const RayScene::Placement* placements, const Ray& ray, RayMask mask);
Occlusion find_occlusion(const BoxTree& tree, const RayScene::Placement* placements, const Ray& ray, RayMask mask);
/// Calls `visit` for each item in each leaf whose box the ray passes through.
void for_each_along(const BoxTree& tree, const Ray& ray, FunctionRef<void(std::uint32_t)> visit);

}  // namespace mote
