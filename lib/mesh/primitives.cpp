#include "mesh/primitives.h"

#include "math/math.h"

namespace mote {
namespace {

Mesh grey_mesh(Part part) {
    return {{Material{.color = plain_grey}}, {std::move(part)}};
}

void add_face(Vec3 center, Vec3 right, Vec3 up, Part& part) {
    const auto first = static_cast<std::uint32_t>(part.positions.size());
    part.uv_sets.resize(1);
    for (const Vec2 uv : {Vec2{0, 0}, Vec2{1, 0}, Vec2{1, 1}, Vec2{0, 1}}) {
        part.positions.push_back(center + (2 * uv.x - 1) * right + (2 * uv.y - 1) * up);
        part.normals.push_back(normalized(cross(normalized(right), normalized(up))));
        part.uv_sets[0].push_back(uv);
    }
    part.triangles.push_back({first, first + 1, first + 2});
    part.triangles.push_back({first, first + 2, first + 3});
}

}  // namespace

Mesh sphere_mesh(float radius, int rings) {
    const auto width = static_cast<std::uint32_t>(2 * rings + 1);
    Part part;
    part.uv_sets.resize(1);
    for (int ring = 0; ring <= rings; ++ring) {
        for (int step = 0; step <= 2 * rings; ++step) {
            const Vec2 uv{static_cast<float>(step) / static_cast<float>(2 * rings),
                          static_cast<float>(ring) / static_cast<float>(rings)};
            const SinCos around = sin_cos_degrees(360 * uv.x);
            const SinCos rise = sin_cos_degrees(180 * uv.y);
            const auto here = static_cast<std::uint32_t>(part.positions.size());
            part.normals.push_back({-rise.sin * around.sin, -rise.cos, -rise.sin * around.cos});
            part.positions.push_back(radius * part.normals.back());
            part.uv_sets[0].push_back(uv);
            if (ring > 1 && step > 0) {
                part.triangles.push_back({here - width - 1, here - width, here});
            }
            if (ring > 0 && ring < rings && step > 0) {
                part.triangles.push_back({here - width - 1, here, here - 1});
            }
        }
    }
    return grey_mesh(std::move(part));
}

Mesh box_mesh(Vec3 size) {
    const Vec3 half = size / 2.F;
    Part part;
    for (const float side : {1.F, -1.F}) {
        add_face({0, 0, side * half.z}, {side * half.x, 0, 0}, {0, half.y, 0}, part);
        add_face({side * half.x, 0, 0}, {0, 0, -side * half.z}, {0, half.y, 0}, part);
        add_face({0, side * half.y, 0}, {half.x, 0, 0}, {0, 0, -side * half.z}, part);
    }
    return grey_mesh(std::move(part));
}

Mesh square_mesh() {
    Part part;
    add_face({}, {1, 0, 0}, {0, 0, -1}, part);
    return grey_mesh(std::move(part));
}

Mesh smooth_mesh(std::vector<Vec3> positions, std::vector<Triangle> triangles) {
    Part part{.positions = std::move(positions), .triangles = std::move(triangles)};
    part.normals.resize(part.positions.size());
    for (const Triangle& triangle : part.triangles) {
        const std::array<Vec3, 3> corners = part.corners(triangle);
        for (const std::uint32_t vertex : triangle) {
            part.normals[vertex] += cross(corners[1] - corners[0], corners[2] - corners[0]);
        }
    }
    std::ranges::transform(part.normals, part.normals.begin(), normalized<float>);
    return grey_mesh(std::move(part));
}

}  // namespace mote
