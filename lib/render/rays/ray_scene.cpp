#include "render/rays/ray_scene.h"

#include "os/parallel.h"

namespace mote {
namespace {

/// Where a point of the plane y = 0 lies, by the weights of one triangle in that plane.
Vec3d weights_in_plane(const std::array<Vec3, 3>& corners, Vec3 point) {
    const Vec3d first = (corners[1] - corners[0]).as<double>();
    const Vec3d second = (corners[2] - corners[0]).as<double>();
    const Vec3d offset = point.as<double>() - corners[0].as<double>();
    const double area = cross(first, second).y;
    const Vec2d weights{cross(offset, second).y / area, cross(first, offset).y / area};
    return {1 - weights.x - weights.y, weights.x, weights.y};
}

RayScene::Placement placement_of(const SolidMesh& solid, const Instance& instance, const MeshTree* mesh) {
    const Affine& world_from_model = instance.placement.world_from_model;
    const Affine inverse = world_from_model.inverse();
    const auto bit = [](bool is_set, RayMask mask) { return is_set ? static_cast<unsigned>(mask) : 0; };
    return {&solid,
            &instance,
            mesh,
            {inverse.x.as<float>(), inverse.y.as<float>(), inverse.z.as<float>()},
            world_from_model.origin.as<float>(),
            bit(true, RayMask::all) | bit(solid.casts_shadows, RayMask::casters) |
                bit(solid.casts_shadows && solid.visibility != Visibility::solid, RayMask::holdouts),
            instance.tint.alpha >= 1};
}

}  // namespace

bool is_opaque(const Material& material, const Part& part) {
    const bool has_alpha = material.color.alpha < 1 || material.opacity_map ||
                           (material.color_map && !material.color_map.texture->is_opaque()) ||
                           std::ranges::any_of(part.colors, [](const Rgba& color) { return color.alpha < 1; });
    return material.surface.transmission.value == 0 && (material.alpha_mode == AlphaMode::opaque || !has_alpha);
}

MeshTree::MeshTree(const Mesh& mesh) {
    const std::vector<std::array<Vec3, 3>> corners = mesh.corners();
    std::vector<bool> opaque;
    for (const Part& part : mesh.parts) {
        first_triangles.push_back(static_cast<std::uint32_t>(opaque.size()));
        opaque.resize(opaque.size() + part.triangles.size(), is_opaque(mesh.materials[part.material], part));
    }
    std::vector<Box> boxes(corners.size());
    parallel_items(boxes.size(), [&](std::size_t index) {
        std::ranges::for_each(corners[index], [&](Vec3 corner) { boxes[index].include(corner); });
    });
    tree = BoxTree(boxes, BoxTree::width);
    packets.resize(tree.leaves.size());
    parallel_items(packets.size(), [&](std::size_t leaf) {
        Packet& packet = packets[leaf];
        for (std::uint32_t lane = 0; lane < tree.leaves[leaf].count; ++lane) {
            const std::uint32_t triangle = packet.triangles[lane] = tree.items[tree.leaves[leaf].first + lane];
            const auto& [first, second, third] = corners[triangle];
            for (int axis = 0; axis < 3; ++axis) {
                packet.coordinates[axis][lane] = first[axis];
                packet.coordinates[axis + 3][lane] = second[axis] - first[axis];
                packet.coordinates[axis + 6][lane] = third[axis] - first[axis];
            }
            packet.opaque |= opaque[triangle] ? 1U << lane : 0;
        }
    });
}

void RayScene::take(std::span<const SolidMesh> solids) {
    std::erase_if(meshes_,
                  [&](const auto& known) { return std::ranges::count(solids, known.first, &SolidMesh::mesh) == 0; });
    placements_.clear();
    planes_.clear();
    std::vector<Box> boxes;
    for (const SolidMesh& solid : solids) {
        if (solid.is_infinite) {
            Placement& plane = planes_.emplace_back(placement_of(solid, solid.instances.front(), nullptr));
            plane.is_opaque = is_opaque(solid.mesh->materials.front(), solid.mesh->parts.front());
            continue;
        }
        std::unique_ptr<const MeshTree>& mesh = meshes_[solid.mesh];
        if (!mesh) {
            mesh = std::make_unique<MeshTree>(*solid.mesh);
        }
        const Box& own = mesh->tree.bounds;
        for (const Instance& instance : solid.instances) {
            const Affine& world_from_model = instance.placement.world_from_model;
            if (!own.empty() && world_from_model.determinant() != 0) {
                placements_.push_back(placement_of(solid, instance, mesh.get()));
                const Boxd box = world_from_model.bounds({own.low.as<double>(), own.high.as<double>()});
                const Vec3d margin = 1e-6 * max(abs(box.low), abs(box.high));
                boxes.push_back({(box.low - margin).as<float>(), (box.high + margin).as<float>()});
            }
        }
    }
    tree_ = BoxTree(boxes, 1);
}

float RayScene::distance_to_plane(const Placement& plane, const Ray& ray) {
    constexpr float horizon = 1e9F;
    const Vec3 up{plane.axes[0].y, plane.axes[1].y, plane.axes[2].y};
    const float distance = dot(plane.origin - ray.origin, up) / dot(ray.direction, up);
    return distance > 0 && distance < horizon ? distance : endless;
}

std::optional<RayHit> RayScene::nearest(const Ray& ray, RayMask mask) const {
    Ray shortened = ray;
    const Placement* plane = nullptr;
    for (const Placement& each : planes_) {
        if (const float distance = distance_to_plane(each, ray);
            distance < shortened.reach && (each.masks & static_cast<unsigned>(mask)) != 0) {
            shortened.reach = distance;
            plane = &each;
        }
    }
    if (const Found found = find_nearest(tree_, placements_.data(), shortened, mask); found.placement != nullptr) {
        const Placement& placement = *found.placement;
        const std::vector<std::uint32_t>& firsts = placement.mesh->first_triangles;
        const auto index = std::ranges::upper_bound(firsts, found.triangle) - firsts.begin() - 1;
        const Part& part = placement.solid->mesh->parts[index];
        return RayHit{{placement.solid,
                       placement.instance,
                       &part,
                       &part.triangles[found.triangle - firsts[index]],
                       {1.0 - found.weights.x - found.weights.y, found.weights.x, found.weights.y}},
                      found.distance};
    }
    if (plane == nullptr) {
        return std::nullopt;
    }
    const Part& part = plane->solid->mesh->parts.front();
    return RayHit{{plane->solid, plane->instance, &part, part.triangles.data(),
                   weights_in_plane(part.corners(part.triangles.front()), plane->to_model(ray).at(shortened.reach))},
                  shortened.reach};
}

Occlusion RayScene::occlusion(const Ray& ray, RayMask mask) const {
    Occlusion result = Occlusion::none;
    for (const Placement& plane : planes_) {
        if (distance_to_plane(plane, ray) < ray.reach && (plane.masks & static_cast<unsigned>(mask)) != 0) {
            result = std::max(result, plane.is_opaque ? Occlusion::full : Occlusion::partial);
        }
    }
    return result == Occlusion::full ? result : std::max(result, find_occlusion(tree_, placements_.data(), ray, mask));
}

}  // namespace mote
