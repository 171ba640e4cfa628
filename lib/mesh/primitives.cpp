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

Mesh butterfly_mesh() {
    // Each wing is a fan about its first point, as (x, z, brightness).
    static const std::array<std::vector<Vec3>, 2> wings{{{{0.5F, 0.3F, 1},
                                                          {0, -0.1F, 0.1F},
                                                          {0, 0.25F, 0.1F},
                                                          {0.4F, 0.65F, 0.7F},
                                                          {0.95F, 0.75F, 0.05F},
                                                          {1, 0.45F, 0.15F},
                                                          {0.72F, -0.05F, 0.3F}},
                                                         {{0.35F, -0.3F, 1},
                                                          {0, -0.35F, 0.1F},
                                                          {0, -0.1F, 0.1F},
                                                          {0.66F, -0.06F, 0.6F},
                                                          {0.7F, -0.45F, 0.15F},
                                                          {0.33F, -0.75F, 0.15F}}}};
    Part part;
    for (const float side : {1.F, -1.F}) {
        for (const std::vector<Vec3>& wing : wings) {
            const auto hub = static_cast<std::uint32_t>(part.positions.size());
            const auto count = static_cast<std::uint32_t>(wing.size() - 1);
            for (const Vec3 point : wing) {
                part.positions.push_back({side * point.x, 0, point.y});
                part.normals.push_back({0, 1, 0});
                part.colors.push_back({Vec3::all(point.z), 1});
            }
            for (std::uint32_t index = 0; index < count; ++index) {
                const std::uint32_t one = hub + 1 + index;
                const std::uint32_t next = hub + 1 + (index + 1) % count;
                part.triangles.push_back(side > 0 ? Triangle{hub, one, next} : Triangle{hub, next, one});
            }
        }
    }
    return {{Material{}}, {std::move(part)}};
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
