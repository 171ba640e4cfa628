// The surfaces close to a particle, as planes. Friction at rest, particles with a radius, sand and liquid all work from
// these. The swept test of collisions.h follows, and alone guarantees that nothing passes through.
#pragma once

#include <span>

#include "collision/collider.h"

namespace mote {

struct Touch {
    Vec3 normal;  ///< Toward the particle.
    float distance = 0;
    Vec3 velocity;            ///< Of the surface.
    std::uint32_t solid = 0;  ///< Its place in the list of colliders.
    std::uint32_t triangle = 0;
};

/// The nearest first. A surface that lies behind the plane of a nearer one is left out.
struct Touches {
    static constexpr std::size_t most = 4;

    std::array<Touch, most> items;
    std::size_t count = 0;

    const Touch* begin() const { return items.data(); }
    const Touch* end() const { return items.data() + count; }
};

/// Finds the surfaces that are within `reach` of a point at `time`, a fraction of the step, or that their own motion
/// may bring so near within the fraction `span` of a step.
Touches find_touches(std::span<const Collider* const> solids, Vec3d point, double reach, double time, double span);

/// False if any surface may come within `reach` of the point during the step.
bool is_clear_of(std::span<const Collider* const> solids, Vec3d point, double reach);

/// Those of the colliders from which particles bounce.
std::vector<const Collider*> bouncing_among(std::span<const Collider* const> solids);

/// The velocity after a contact with a surface; both are relative to the surface. By Coulomb's law, the impulse along
/// the surface is at most the friction coefficient times the impulse along its normal.
Vec3 resolve_contact(Vec3 velocity, Vec3 normal, float restitution, const Surface& surface);

}  // namespace mote
