#include "render/solids/infinite_plane.h"

#include "math/math.h"

namespace mote {

Mesh plane_around(const SolidMesh& solid, const Camera& camera) {
    constexpr std::uint32_t rings = 5;
    constexpr float growth = 8;
    const Vec3 eye = solid.instances.front().placement.world_from_model.inverse().point(camera.position);
    float reach = 4 * std::max({std::abs(eye.y), camera.height, 0.01F});
    Part part{.uv_sets = {{}}, .triangles = {{0, 1, 2}, {0, 2, 3}}};
    for (std::uint32_t first = 0; first < 4 * rings; first += 4, reach *= growth) {
        for (std::uint32_t corner = 0; corner < 4; ++corner) {
            const SinCos angle = sin_cos_degrees(90 * static_cast<float>(corner));
            part.positions.push_back({eye.x + reach * angle.cos, 0, eye.z - reach * angle.sin});
            part.uv_sets[0].push_back({part.positions.back().x, -part.positions.back().z});
            if (const std::uint32_t next = first + (corner + 1) % 4; first > 0) {
                part.triangles.push_back({first + corner - 4, first + corner, next});
                part.triangles.push_back({first + corner - 4, next, next - 4});
            }
        }
    }
    return {solid.mesh->materials, {std::move(part)}};
}

}  // namespace mote
