// A pixel's ray is intersected with the plane of its triangle, which gives depth and barycentric coordinates.
#pragma once

#include "render/solids/rasterizer.h"

namespace mote {

/// One triangle of one instance, as one exposure sees it.
class Facet {
public:
    Facet(const Draw& draw, std::uint32_t number, const Exposure& exposure)
        : instance(draw.solid->instances[(number - draw.first_number) / draw.part->triangles.size()]),
          triangle(draw.part->triangles[(number - draw.first_number) % draw.part->triangles.size()]),
          view_(exposure.view) {
        const Part& part = *draw.part;
        const Affine moved = instance.placement.after(exposure.delay);
        const auto seen = [&](int corner) {
            const std::uint32_t vertex = triangle[corner];
            const Vec3 shift = part.velocities.empty() ? Vec3{} : exposure.delay * part.velocities[vertex];
            return view_.view_from_world.point(moved.point((part.positions[vertex] + shift).as<double>()));
        };
        origin_ = seen(0);
        const Vec3d first = seen(1) - origin_;
        const Vec3d second = seen(2) - origin_;
        normal_ = cross(first, second);
        const double area = dot(normal_, normal_) + 1e-300;
        first_ = cross(second, normal_) / area;
        second_ = cross(normal_, first) / area;

        const Affine& world_from_model = instance.placement.world_from_model;
        const std::array<Vec3, 3> corners = part.corners(triangle);
        const double facing = view_.is_orthographic ? normal_.z : dot(normal_, origin_);
        const float side = facing * world_from_model.determinant() < 0 ? 1 : -1;
        const Vec3 flat = world_from_model.normal(normalized(cross(corners[1] - corners[0], corners[2] - corners[0])));
        for (int corner = 0; corner < 3; ++corner) {
            positions_[corner] = world_from_model.point(corners[corner].as<double>());
            const Vec3 smooth = part.normals.empty() ? Vec3{} : world_from_model.normal(part.normals[triangle[corner]]);
            normals_[corner] = side * (smooth == Vec3{} ? flat : dot(smooth, flat) < -0.5F ? -smooth : smooth);
        }
    }

    double depth_at(Vec2 pixel) const {
        constexpr double minimum = 1e-6;
        const Vec3d start = view_.point_at(pixel, 0);
        const double depth = dot(normal_, origin_ - start) / dot(normal_, view_.point_at(pixel, 1) - start);
        return depth > minimum && depth < 1e20 ? depth : std::max(origin_.z, minimum);
    }

    /// Barycentric coordinates, which may lie somewhat outside the triangle.
    Vec3d weights_at(Vec2 pixel, double depth) const {
        const Vec3d offset = view_.point_at(pixel, depth) - origin_;
        const double first = std::clamp(dot(offset, first_), -0.5, 1.5);
        const double second = std::clamp(dot(offset, second_), -0.5, 1.5);
        return {1 - first - second, first, second};
    }

    Vec3 position_of(Vec3d weights) const {
        return (weights.x * positions_[0] + weights.y * positions_[1] + weights.z * positions_[2]).as<float>();
    }
    Vec3 normal(Vec3 weights) const {
        return weights.x * normals_[0] + weights.y * normals_[1] + weights.z * normals_[2];
    }

    const Instance& instance;
    const Triangle& triangle;

private:
    const View& view_;
    Vec3d origin_;
    Vec3d normal_;
    Vec3d first_;  ///< Dotted with an offset from the first corner, gives the second corner's weight.
    Vec3d second_;
    std::array<Vec3d, 3> positions_;
    std::array<Vec3, 3> normals_;
};

}  // namespace mote
