// Helpers for the SIMD kernels that query colliders. Included once for each instruction set.
#if defined(MOTE_COLLISION_COLLIDER_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MOTE_COLLISION_COLLIDER_INL_H
#undef MOTE_COLLISION_COLLIDER_INL_H
#else
#define MOTE_COLLISION_COLLIDER_INL_H
#endif

#include "collision/collider.h"
#include "simd/doubles_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

/// Writes the result of an intersection test for a surface that does not deform.
HWY_INLINE void store_crossings(const Segments& segments, DoubleMask found, Doubles fraction, const Doubles3& normal,
                                Crossings& first) {
    first.found = {segments.active.bits & lanes_of(found).bits};
    store(fraction, first.fraction);
    store(normal, first.normal);
    store(doubles(Vec3d{}), first.motion);
}

/// The velocity of the collider's material point at `position`, ignoring deformation. `world_from_local` is the map
/// at that moment.
HWY_INLINE Doubles3 velocity_of(const Collider& solid, const DoubleAffines& world_from_local,
                                const Doubles3& position) {
    if (!solid.is_moving()) {
        return doubles(Vec3d{});
    }
    // A point of the collider is fixed in local space, so its velocity cancels the change in local_from_world.
    const Doubles3 slip =
        map_point(doubles(solid.local_from_end()), position) - map_point(doubles(solid.local_from_start()), position);
    return doubles(-solid.step_rate()) * map_vector(world_from_local, slip);
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
