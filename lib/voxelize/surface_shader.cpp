#include "voxelize/surface_shader.h"

#include <bit>

namespace mote {
namespace {

constexpr double samples_per_texel = 1.25;
/// Beyond this many samples along an edge, mipmaps do the rest of the averaging.
constexpr double max_divisions = 12;

}  // namespace

SurfaceSums& SurfaceSums::operator+=(const SurfaceSums& other) {
    area += other.area;
    opacity += other.opacity;
    color += other.color;
    normal += other.normal;
    emission += other.emission;
    velocity += other.velocity;
    return *this;
}

double SurfaceShader::BoundMap::texels(Vec2d step) const {
    const Vec2d change = uv.change(step);
    const double extent =
        std::max(std::abs(change.x) * map->texture->size().x, std::abs(change.y) * map->texture->size().y);
    constexpr double beyond_any_texture = 1e9;
    return extent < beyond_any_texture ? extent : beyond_any_texture;
}

Rgba SurfaceShader::BoundMap::sample(Vec2d barycentric, Vec2d footprint) const {
    const auto level = static_cast<int>(std::bit_width(static_cast<unsigned>(texels(footprint))));
    return map->texture->sample(uv.at(barycentric), map->sampler, level);
}

SurfaceShader::SurfaceShader(const Material& material, const Part& part, const Triangle& triangle,
                             const std::array<Vec3d, 3>& corners)
    : material_(material) {
    const auto bind = [&](const TextureMap& map) {
        if (map && part.has_uv_set(map.uv_set)) {
            const auto corner = [&](int index) {
                return map.transform.apply(part.uv_sets[map.uv_set][triangle[index]]);
            };
            maps_.push_back({&map, {corner(0), corner(1), corner(2)}});
        }
    };
    material.for_each_map(bind);
    if (!part.velocities.empty()) {
        velocity_ = {part.velocities[triangle[0]], part.velocities[triangle[1]], part.velocities[triangle[2]]};
    }
    const Vec3d face = cross(corners[1] - corners[0], corners[2] - corners[0]);
    area_ = length(face) / 2;
    const auto color = [&](int corner) {
        return part.colors.empty() ? material.color : material.color * part.colors[triangle[corner]];
    };
    const auto normal = [&, flat = normalized(face).as<float>()](int corner) {
        const Vec3 given = part.normals.empty() ? Vec3{} : part.normals[triangle[corner]];
        return is_finite(given) && given != Vec3{} ? given : flat;
    };
    color_ = {color(0), color(1), color(2)};
    normal_ = {normal(0), normal(1), normal(2)};
}

SurfaceSums SurfaceShader::integrate(const Polygon& piece) const {
    SurfaceSums sums;
    const Vec2d corner = piece.barycentric(0);
    for (int index = 2; index < piece.count; ++index) {
        add_triangle(corner, piece.barycentric(index - 1) - corner, piece.barycentric(index) - corner, sums);
    }
    return sums;
}

SurfaceSums SurfaceShader::sample(Vec2d barycentric) const {
    // A step of about one voxel.
    const double step = 1 / std::sqrt(2 * area_ + 1);
    SurfaceSums sums;
    add_sample(barycentric, {step / 2, step / 2}, 1, sums);
    return sums;
}

void SurfaceShader::add_triangle(Vec2d corner, Vec2d along, Vec2d across, SurfaceSums& sums) const {
    const double area = area_ * std::abs(along.x * across.y - along.y * across.x);
    if (maps_.empty()) {
        add_sample(corner + 1.0 / 3 * (along + across), {}, area, sums);
        return;
    }
    const auto texels = [&](Vec2d step) {
        double maximum = 0;
        for (const BoundMap& map : maps_) {
            maximum = std::max(maximum, map.texels(step));
        }
        return maximum;
    };
    const Vec2d longest = std::ranges::max({along, across, across - along}, {}, texels);
    const auto divisions = static_cast<int>(std::min(texels(longest) * samples_per_texel + 1, max_divisions));

    // Dividing each edge in n makes n² equal triangles, upright and inverted by turns.
    const double step = 1.0 / divisions;
    const auto add = [&](double row, double column) {
        add_sample(corner + row * step * along + column * step * across, step * longest, area * step * step, sums);
    };
    for (int row = 0; row < divisions; ++row) {
        for (int column = 0; row + column < divisions; ++column) {
            add(row + 1.0 / 3, column + 1.0 / 3);
            if (row + column + 1 < divisions) {
                add(row + 2.0 / 3, column + 2.0 / 3);
            }
        }
    }
}

void SurfaceShader::add_sample(Vec2d barycentric, Vec2d footprint, double area, SurfaceSums& sums) const {
    const auto [color, emission] = material_.shade(color_.at(barycentric), [&](const TextureMap& map) {
        const auto bound = std::ranges::find(maps_, &map, &BoundMap::map);
        return bound == maps_.end() ? std::nullopt : std::optional(bound->sample(barycentric, footprint));
    });
    const double weight = area * color.alpha;
    sums.area += area;
    sums.opacity += weight;
    sums.color += weight * color.color.as<double>();
    sums.normal += weight * normal_.at(barycentric).as<double>();
    sums.velocity += weight * velocity_.at(barycentric).as<double>();
    sums.emission += weight * emission.as<double>();
}

}  // namespace mote
