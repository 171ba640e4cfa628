#include "math/guides.h"

#include "math/math.h"

namespace mote {
namespace {

/// Two unit vectors at right angles to a direction.
std::array<Vec3, 2> across(Vec3 direction) {
    const Vec3 unit = normalized(direction);
    const Vec3 first = normalized(cross(unit, std::abs(unit.y) < 0.9F ? Vec3{0, 1, 0} : Vec3{1, 0, 0}));
    return {first, cross(unit, first)};
}

}  // namespace

void Guides::add_line(std::span<const Vec3> points) {
    std::ranges::transform(points, std::back_inserter(lines.emplace_back()),
                           [&](Vec3 point) { return world_from_local.point(point); });
}

void Guides::add_box(const Box& box) {
    for (int corner = 0; corner < 8 && !box.empty(); ++corner) {
        for (const int bit : {1, 2, 4}) {
            if ((corner & bit) == 0) {
                add_line(std::array{box.corner(corner), box.corner(corner | bit)});
            }
        }
    }
}

void Guides::add_sphere(Vec3 center, float radius) {
    for (int axis = 0; axis < 3; ++axis) {
        std::vector<Vec3> circle(49, center);
        for (std::size_t step = 0; step < circle.size(); ++step) {
            const SinCos angle = sin_cos_degrees(7.5F * static_cast<float>(step));
            circle[step][axis] += radius * angle.cos;
            circle[step][(axis + 1) % 3] += radius * angle.sin;
        }
        add_line(circle);
    }
}

void Guides::add_arrow(Vec3 from, Vec3 to) {
    add_line(std::array{from, to});
    const Vec3 neck = mix(from, to, 0.8F);
    for (const Vec3 side : across(to - from)) {
        const Vec3 barb = 0.06F * length(to - from) * side;
        add_line(std::array{neck - barb, to, neck + barb});
    }
}

void Guides::add_plane(Vec3 center, Vec3 normal, float side) {
    const auto [first, second] = across(normal);
    const Vec3 a = side / 2 * (first + second);
    const Vec3 b = side / 2 * (first - second);
    add_line(std::array{center + a, center + b, center - a, center - b, center + a});
    add_arrow(center, center + side / 4 * normalized(normal));
}

}  // namespace mote
