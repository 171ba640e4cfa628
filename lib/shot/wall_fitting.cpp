#include "shot/wall_fitting.h"

#include "collision/touches.h"
#include "math/math.h"

namespace mote {
namespace {

void fit_vertex(std::span<const Collider* const> walls, float reach, float depth, Vec3& position, Vec3& normal) {
    // A point within the liquid tells which side of a wall the liquid is on.
    const Vec3 inside = position - 0.7F * reach * normal;
    const Vec3 own_normal = normal;
    for (const Touch& touch : find_touches(walls, inside.as<double>(), 2 * reach, 1, 0)) {
        const float gap = touch.distance + dot(position - inside, touch.normal);
        const float weight =
            smoothstep((-dot(own_normal, touch.normal) - 0.55F) / 0.35F) * smoothstep(2 - 1.6F * gap / reach);
        // Going the whole way would collapse triangles in corners.
        position -= 0.98F * (gap + depth < 0 ? 1 : weight) * (gap + depth) * touch.normal;
        normal = normalized(mix(normal, -touch.normal, weight));
    }
}

}  // namespace

void WallFitting::prepare(ParticleLayer& layer, int frame) {
    if (!layer.look->makes_surface()) {
        return;
    }
    const std::optional<std::vector<Name>>& listed = scene_.systems.at(layer.name).rules.motion.collide;
    // A step of the frames' own clock ends at the frame.
    const Step step{std::llround(scene_.timeline.time_of(frame) * scene_.timeline.fps), scene_.timeline.fps};
    std::vector<const Collider*> walls;
    for (const auto& [name, placed] : world_.objects) {
        const std::optional<Surface>& surface = placed.settings->collide;
        if (surface && surface->response != Response::die &&
            (!listed || std::ranges::count(*listed, name, &Name::text) > 0)) {
            if (!colliders_.contains(name)) {
                colliders_.try_emplace(name, placed.body.make_geometry(), placed.body.changes(), placed.transform,
                                       surface, step);
            }
            colliders_.at(name).advance(step);
            walls.push_back(&colliders_.at(name));
        }
    }
    layer.fit_to_walls = [walls](Part& part, float reach, float depth) {
        parallel_items(part.positions.size(), [&](std::size_t vertex) {
            fit_vertex(walls, reach, depth, part.positions[vertex], part.normals[vertex]);
        });
    };
}

}  // namespace mote
