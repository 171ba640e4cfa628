// A pixel's ray is intersected with the plane of its triangle, which gives depth and barycentric coordinates.
#pragma once

#include "render/solids/rasterizer.h"

namespace mote {

/// One triangle of one instance, as one exposure sees it.
class Facet {
public:
    static constexpr double nearest = 1e-6;
    static constexpr double farthest = 1e20;

    explicit Facet(const Exposure& exposure) : exposure_(exposure) {}

    /// It is quickest from one triangle to another of the same instance.
    void move_to(const Draw& draw, std::uint32_t number) {
        const Part& part = *draw.part;
        if (number - first_number_ >= triangle_count_) {
            move_to_instance(draw, number);
        }
        triangle = &part.triangles[number - first_number_];
        const std::array<Vec3, 3> corners = part.corners(*triangle);
        const auto seen = [&](int corner) {
            const Vec3 shift =
                part.velocities.empty() ? Vec3{} : exposure_.delay * part.velocities[(*triangle)[corner]];
            return view_from_model_.point((corners[corner] + shift).as<double>());
        };
        origin = seen(0);
        const Vec3d first = seen(1) - origin;
        const Vec3d second = seen(2) - origin;
        plane_normal = cross(first, second);
        const double inverse_area = 1 / (dot(plane_normal, plane_normal) + 1e-300);
        gradients = {inverse_area * cross(second, plane_normal), inverse_area * cross(plane_normal, first)};

        const double facing = exposure_.view.is_orthographic ? plane_normal.z : dot(plane_normal, origin);
        const float side = facing * determinant_ < 0 ? 1 : -1;
        const Vec3 flat = in_world(cross(corners[1] - corners[0], corners[2] - corners[0]));
#pragma GCC unroll 3
        for (int corner = 0; corner < 3; ++corner) {
            positions[corner] = instance->placement.world_from_model.point(corners[corner].as<double>());
            const Vec3 smooth = part.normals.empty() ? Vec3{} : in_world(part.normals[(*triangle)[corner]]);
            normals[corner] = side * (smooth == Vec3{} ? flat : dot(smooth, flat) < -0.5F ? -smooth : smooth);
        }
    }

    double depth_at(Vec2 pixel) const {
        const Vec3d start = exposure_.view.point_at(pixel, 0);
        const double depth =
            dot(plane_normal, origin - start) / dot(plane_normal, exposure_.view.point_at(pixel, 1) - start);
        return depth > nearest && depth < farthest ? depth : std::max(origin.z, nearest);
    }

    /// Barycentric coordinates, which may lie somewhat outside the triangle.
    Vec3d weights_at(Vec2 pixel, double depth) const {
        const Vec3d offset = exposure_.view.point_at(pixel, depth) - origin;
        const double first = std::clamp(dot(offset, gradients[0]), -0.5, 1.5);
        const double second = std::clamp(dot(offset, gradients[1]), -0.5, 1.5);
        return {1 - first - second, first, second};
    }

    Vec3 position_of(Vec3d weights) const {
        return (weights.x * positions[0] + weights.y * positions[1] + weights.z * positions[2]).as<float>();
    }
    Vec3 normal(Vec3 weights) const { return weights.x * normals[0] + weights.y * normals[1] + weights.z * normals[2]; }

    const Instance* instance = nullptr;
    const Triangle* triangle = nullptr;
    // In view space.
    Vec3d origin;  ///< The first corner.
    Vec3d plane_normal;
    std::array<Vec3d, 2> gradients;  ///< Of the second and the third corner's weights.
    // In the world.
    std::array<Vec3d, 3> positions;
    std::array<Vec3, 3> normals;  ///< On the camera's side.

private:
    void move_to_instance(const Draw& draw, std::uint32_t number) {
        triangle_count_ = static_cast<std::uint32_t>(draw.part->triangles.size());
        const std::uint32_t index = (number - draw.first_number) / triangle_count_;
        first_number_ = draw.first_number + index * triangle_count_;
        instance = &draw.solid->instances[index];
        view_from_model_ = exposure_.view.view_from_world * instance->placement.after(exposure_.delay);
        const Affine& map = instance->placement.world_from_model;
        normal_map_ = {cross(map.y, map.z), cross(map.z, map.x), cross(map.x, map.y), {}};
        determinant_ = dot(map.x, normal_map_.x);
    }

    /// As `Affine::normal`.
    Vec3 in_world(Vec3 normal) const {
        const Vec3d turned = normal_map_.vector(normal.as<double>());
        const double size = length(turned);
        return size > 0 ? ((determinant_ < 0 ? -1 : 1) / size * turned).as<float>() : Vec3{};
    }

    const Exposure& exposure_;
    std::uint32_t first_number_ = 0;  ///< Of the instance.
    std::uint32_t triangle_count_ = 0;
    Affine view_from_model_;
    Affine normal_map_;
    double determinant_ = 1;
};

}  // namespace mote
