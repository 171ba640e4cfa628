#include "collision/touches.h"

namespace mote {
namespace {

/// How far a point that is fixed in the world moves through a collider's own space in the step.
Vec3d local_drift(const Collider& solid, Vec3d point) {
    return solid.is_moving() && !solid.has_jumped()
               ? solid.local_from_end().point(point) - solid.local_from_start().point(point)
               : Vec3d{};
}

/// How far a point of a collider moves in the step, in the collider's own units.
double local_travel(const Collider& solid, Vec3d point) {
    return length(local_drift(solid, point)) + solid.geometry().deformation();
}

double gap_to(const Boxd& box, Vec3d point) {
    return largest(max(box.low - point, point - box.high));
}

struct Candidate {
    Touch touch;
    Vec3d point;
};

void add_candidates(const Collider& solid, std::uint32_t number, Vec3d point, double reach, double time, double span,
                    std::vector<Candidate>& found) {
    thread_local std::vector<NearPoint> near;
    const bool is_between = solid.is_moving() && !solid.has_jumped() && time < 1;
    const Affine between = is_between ? mix(solid.local_from_start(), solid.local_from_end(), time) : Affine{};
    const Affine& to_local = is_between ? between : solid.local_from_end();
    const Vec3d local = to_local.point(point);
    const double local_reach = solid.local_reach(reach) + span * local_travel(solid, point);
    if (!(gap_to(solid.geometry().bounds(), local) <= local_reach)) {
        return;
    }
    near.clear();
    solid.geometry().find_near_points(local, local_reach, time, near);
    if (near.empty()) {
        return;
    }
    const Affine to_world = is_between ? between.inverse() : solid.end_from_local();
    for (const NearPoint& one : near) {
        const Vec3d foot = to_world.point(one.point);
        const Vec3d normal =
            normalized(Vec3d{dot(to_local.x, one.normal), dot(to_local.y, one.normal), dot(to_local.z, one.normal)});
        // A point of the collider is fixed in local space, so its velocity cancels the change in local_from_world.
        const Vec3d slip = local_drift(solid, foot);
        if (is_finite(foot) && normal != Vec3d{}) {
            found.push_back(
                {{normal.as<float>(), static_cast<float>(dot(point - foot, normal)),
                  (solid.step_rate() * to_world.vector(one.motion - slip)).as<float>(), number, one.triangle},
                 foot});
        }
    }
}

}  // namespace

Touches find_touches(std::span<const Collider* const> solids, Vec3d point, double reach, double time, double span) {
    thread_local std::vector<Candidate> found;
    found.clear();
    for (std::uint32_t number = 0; number < solids.size(); ++number) {
        add_candidates(*solids[number], number, point, reach, time, span, found);
    }
    Touches touches;
    const double rounding = 4e-7 * largest(abs(point));
    while (!found.empty() && touches.count < Touches::most) {
        const Candidate nearest = *std::ranges::min_element(found, {}, [](const Candidate& one) {
            return std::tuple(one.touch.distance, one.touch.solid, one.touch.triangle);
        });
        touches.items[touches.count++] = nearest.touch;
        // The rest of a flat or convex surface must not catch a particle by its inner edges.
        std::erase_if(found, [&](const Candidate& other) {
            return !(dot(other.point - nearest.point, nearest.touch.normal.as<double>()) >
                     0.005 * std::abs(nearest.touch.distance) + rounding);
        });
    }
    return touches;
}

bool is_clear_of(std::span<const Collider* const> solids, Vec3d point, double reach) {
    return std::ranges::none_of(solids, [&](const Collider* solid) {
        const Vec3d local = solid->local_from_end().point(point);
        const double local_reach = solid->local_reach(reach) + local_travel(*solid, point);
        return gap_to(solid->geometry().bounds(), local) <= local_reach &&
               solid->geometry().is_near(local, local_reach);
    });
}

std::vector<const Collider*> bouncing_among(std::span<const Collider* const> solids) {
    std::vector<const Collider*> found;
    std::ranges::copy_if(solids, std::back_inserter(found),
                         [](const Collider* solid) { return solid->surface()->response == Response::bounce; });
    return found;
}

Vec3 resolve_contact(Vec3 velocity, Vec3 normal, float restitution, const Surface& surface) {
    const float approach = -dot(velocity, normal);
    if (!(approach > 0)) {
        return velocity;
    }
    const Vec3 tangential = velocity + approach * normal;
    const float slip = length(tangential);
    const float impulse = (1 + restitution) * approach;
    const auto friction = static_cast<float>(surface.sliding());
    const float kept = !surface.is_coulomb()                                    ? 1 - friction
                       : slip > static_cast<float>(surface.holding()) * impulse ? 1 - friction * impulse / slip
                                                                                : 0;
    return kept * tangential + restitution * approach * normal;
}

}  // namespace mote
