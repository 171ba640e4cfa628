#include "render/transport/lamp_shapes.h"

#include "render/rays/sampling.h"

namespace mote {
namespace {

float area_of(const Lamp& lamp) {
    return 4 * length(cross(lamp.half_sides[0], lamp.half_sides[1]));
}

/// The irradiance vector of a polygon is a sum over its edges (Lambert 1760).
Incidence rectangle_incidence(const Lamp& lamp, Vec3 position) {
    const Vec3 offset = *lamp.position - position;
    const float squared = dot(offset, offset);
    const float height = -dot(offset, lamp.direction);
    const float area = area_of(lamp);
    if (!(height > 0)) {
        return {-lamp.direction};
    }
    const auto [across, up] = lamp.half_sides;
    Vec3 sum = area * height / (pi * squared * squared) * offset;
    if (squared < 1000 * dot(across + up, across + up)) {
        const std::array corners{unit(offset - across - up), unit(offset + across - up), unit(offset + across + up),
                                 unit(offset - across + up)};
        sum = {};
        for (std::size_t edge = 0; edge < corners.size(); ++edge) {
            const Vec3 axis = cross(corners[edge], corners[(edge + 1) % 4]);
            sum += angle_degrees(length(axis), dot(corners[edge], corners[(edge + 1) % 4])) / 360 * unit(axis);
        }
    }
    const float form_factor = length(sum);
    return {unit(dot(sum, offset) < 0 ? -sum : sum), pi * form_factor / area * lamp.color,
            std::min(std::sqrt(form_factor), 1.F)};
}

}  // namespace

Incidence incidence_of(const Lamp& lamp, Vec3 position) {
    if (!lamp.position) {
        return {-lamp.direction, lamp.color, lamp.radius};
    }
    if (lamp.is_rectangle()) {
        return rectangle_incidence(lamp, position);
    }
    const Vec3 offset = *lamp.position - position;
    const float distance = std::max(length(offset), lamp.radius);
    const Vec3 toward = offset != Vec3{} ? unit(offset) : -lamp.direction;
    const float within = (-dot(toward, lamp.direction) - lamp.outer_cosine) / (lamp.inner_cosine - lamp.outer_cosine);
    return {toward, smoothstep(within) / (distance * distance) * lamp.color, lamp.radius / distance};
}

Ray ray_to_lamp(const Lamp& lamp, Vec3 origin, Vec2 numbers) {
    if (!lamp.position) {
        return {origin, jittered(-lamp.direction, lamp.radius, numbers)};
    }
    const Vec3 offset = *lamp.position - origin;
    if (lamp.is_rectangle()) {
        const Vec3 path = offset + (2 * numbers.x - 1) * lamp.half_sides[0] + (2 * numbers.y - 1) * lamp.half_sides[1];
        return {origin, unit(path), 0.999F * length(path)};
    }
    const float distance = length(offset) + 1e-20F;
    return {origin, jittered(offset / distance, std::min(lamp.radius / distance, 1.F), numbers),
            distance - lamp.radius};
}

float mirrored_share(float alpha, float size) {
    return alpha * 3 < size ? smoothstep((size / (alpha + 1e-4F) - 3) / 5) : 0;
}

Vec3 mirrored_lamp(const Lamp& lamp, const Ray& ray, float alpha, float blur) {
    if (lamp.is_rectangle()) {
        const Vec3 offset = ray.origin - *lamp.position;
        const float distance = -dot(offset, lamp.direction) / dot(ray.direction, lamp.direction);
        const auto is_within = [on = offset + distance * ray.direction](Vec3 side) {
            return std::abs(dot(on, side)) < dot(side, side);
        };
        return distance > 0 && distance < ray.reach && std::ranges::all_of(lamp.half_sides, is_within) &&
                       dot(offset, lamp.direction) > 0
                   ? mirrored_share(alpha, incidence_of(lamp, ray.origin).size) * pi / area_of(lamp) * lamp.color
                   : Vec3{};
    }
    if (ray.reach < (lamp.position ? length(*lamp.position - ray.origin) : endless)) {
        return {};
    }
    const Incidence light = incidence_of(lamp, ray.origin);
    const float size = std::max({light.size, blur, 1e-3F});
    // A soft rim keeps the disc's total.
    const float inside = saturate(2.5F - 2 * length(ray.direction - light.toward) / size);
    return inside > 0
               ? inside * (alpha > 0 ? mirrored_share(alpha, light.size) : 1) / (1.02F * size * size) * light.color
               : Vec3{};
}

Vec3 reflected_lamp(const SurfacePoint& point, const Incidence& light) {
    const Bsdf& bsdf = point.bsdf;
    const float coat = (1 - mirrored_share(bsdf.coat_alpha, light.size)) *
                       bsdf.coat_highlight(point.smooth_normal, light.toward, light.size);
    // A normal map's bumps catch no light from behind the surface, and fade toward its edge.
    const float above = saturate(8 * light.cosine_at(point.smooth_normal) / (light.cosine_at(point.normal) + 1e-9F));
    return above * light.color *
           (light.cosine_at(point.normal) * bsdf.diffuse + Vec3::all(coat) +
            (1 - mirrored_share(bsdf.alpha, light.size)) * bsdf.highlight(light.toward, light.size));
}

}  // namespace mote
