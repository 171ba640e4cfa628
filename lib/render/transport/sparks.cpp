#include "render/transport/sparks.h"

#include "math/math.h"

namespace mote {

Sparks::Sparks(std::span<const Matter> matter, const Frame& frame) {
    const View view(frame.camera, frame.size);
    std::vector<Box> boxes;
    for (const Matter& each : matter) {
        for (const Speck& speck : each.is_sparks ? std::span(each.specks) : std::span<const Speck>()) {
            // One that is smaller than a pixel would slip between the rays, so it is widened and dimmed.
            const float pixel = 1 / view.scale_at(length(speck.position - frame.camera.position));
            const float radius = std::max({speck.half_width / 0.6F, std::sqrt(speck.cross_section), 2 * pixel});
            balls_.push_back({speck.position, radius, 3 / (pi * radius * radius) * speck.emitted});
            boxes.push_back({speck.position - Vec3::all(radius), speck.position + Vec3::all(radius)});
        }
    }
    tree_ = BoxTree(boxes, 2);
}

Vec3 Sparks::along(const Ray& ray) const {
    Vec3 sum;
    for_each_along(tree_, ray, [&](std::uint32_t index) {
        const Ball& ball = balls_[index];
        const float distance = dot(ball.center - ray.origin, ray.direction);
        const Vec3 miss = ball.center - ray.at(distance);
        const float inside = 1 - dot(miss, miss) / (ball.radius * ball.radius);
        sum += inside > 0 && distance > 0 && distance < ray.reach ? inside * inside * ball.radiance : Vec3{};
    });
    return sum;
}

}  // namespace mote
