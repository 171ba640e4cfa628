#include "mesh/mesh.h"

#include "math/math.h"

namespace mote {

Vec3d reach_of_splat(const SplatAxes& axes, float opacity, float faintest) {
    Vec3d variance;
    for (const Vec3 axis : axes) {
        variance += axis.as<double>() * axis.as<double>();
    }
    const double deviations_squared = opacity > faintest ? 2 * logarithm(opacity / faintest) : 0;
    const Vec3d squares = deviations_squared * variance;
    return {std::sqrt(squares.x), std::sqrt(squares.y), std::sqrt(squares.z)};
}

void Part::transform(const Affine& map) {
    if (map == Affine{}) {
        return;
    }
    for (Vec3& position : positions) {
        position = map.point(position);
    }
    for (Vec3& normal : normals) {
        normal = map.normal(normal);
    }
    for (Vec3& velocity : velocities) {
        velocity = map.vector(velocity);
    }
    for (SplatAxes& axes : splats) {
        axes = {map.vector(axes[0]), map.vector(axes[1]), map.vector(axes[2])};
    }
    if (map.determinant() < 0) {
        for (Triangle& triangle : triangles) {
            std::swap(triangle[1], triangle[2]);
        }
    }
}

std::optional<Rgba> texel_at(const TextureMap& map, const Part& part, const Triangle& triangle, Vec3 weights) {
    if (!map || !part.has_uv_set(map.uv_set)) {
        return std::nullopt;
    }
    return map.texture->sample(map.transform.apply(interpolated(part.uv_sets[map.uv_set], triangle, weights)),
                               map.sampler);
}

Rgba color_at(const Material& material, const Part& part, const Triangle& triangle, Vec3 weights) {
    const auto sample = [&](const TextureMap& map) { return texel_at(map, part, triangle, weights); };
    const Rgba base =
        part.colors.empty() ? material.color : material.color * interpolated(part.colors, triangle, weights);
    const auto [color, emission] = material.shade(base, sample);
    return {color.color + emission, color.alpha};
}

Part with_vertex_looks(Part part, const Material& material) {
    std::vector<Rgba> colors(part.positions.size());
    std::vector<Vec3> areas(part.positions.size());
    for (const Triangle& triangle : part.triangles) {
        const auto [a, b, c] = part.corners(triangle);
        for (const std::uint32_t vertex : triangle) {
            colors[vertex] = color_at(material, part, {vertex, vertex, vertex}, {1, 0, 0});
            areas[vertex] += cross(b - a, c - a);
        }
    }
    part.colors = std::move(colors);
    if (part.normals.empty()) {
        std::ranges::transform(areas, std::back_inserter(part.normals), normalized<float>);
    }
    return part;
}

void Mesh::append(Mesh other) {
    for (Part& part : other.parts) {
        part.material += materials.size();
        parts.push_back(std::move(part));
    }
    materials.insert(materials.end(), other.materials.begin(), other.materials.end());
}

std::size_t Mesh::triangle_count() const {
    std::size_t count = 0;
    for (const Part& part : parts) {
        count += part.triangles.size();
    }
    return count;
}

std::size_t Mesh::point_count() const {
    std::size_t count = 0;
    for (const Part& part : parts) {
        count += part.points.size();
    }
    return count;
}

std::vector<std::array<Vec3, 3>> Mesh::corners() const {
    std::vector<std::array<Vec3, 3>> all;
    all.reserve(triangle_count());
    for (const Part& part : parts) {
        for (const Triangle& triangle : part.triangles) {
            all.push_back(part.corners(triangle));
        }
    }
    return all;
}

Box Mesh::bounds() const {
    Box box;
    for (const Part& part : parts) {
        for (const std::uint32_t vertex : part.points) {
            const Vec3 reach =
                part.splats.empty()
                    ? Vec3{}
                    : reach_of_splat(part.splats[vertex], part.colors[vertex].alpha, faintest_splat).as<float>();
            if (part.splats.empty() || part.colors[vertex].alpha >= faintest_splat) {
                box.include(Box{part.positions[vertex] - reach, part.positions[vertex] + reach});
            }
        }
        for (const Triangle& triangle : part.triangles) {
            const auto corner = [&](int index) { return part.positions[triangle[index]].as<double>(); };
            if (cross(corner(1) - corner(0), corner(2) - corner(0)) == Vec3d{}) {
                continue;
            }
            for (const std::uint32_t vertex : triangle) {
                box.include(part.positions[vertex]);
            }
        }
    }
    return box;
}

bool have_same_triangles(const Mesh& a, const Mesh& b) {
    return std::ranges::equal(a.parts, b.parts, [](const Part& one, const Part& other) {
        return one.positions.size() == other.positions.size() && one.triangles == other.triangles;
    });
}

}  // namespace mote
