// Looks up, for each lane, the affine map of one part of a shape. Included once for each instruction set.
#if defined(MOTE_WORLD_SHAPE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MOTE_WORLD_SHAPE_INL_H
#undef MOTE_WORLD_SHAPE_INL_H
#else
#define MOTE_WORLD_SHAPE_INL_H
#endif

#include "simd/simd_inl.h"
#include "world/shape_state.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

/// Each particle's map. `only` is the one map of a rigid shape.
HWY_INLINE Affines map_of(const AffineTable& table, const Affines& only, const std::int32_t* frames) {
    if (table.size() == 1) {
        return only;
    }
    const Ints frame = load(frames);
    return {gather(table.x, frame), gather(table.y, frame), gather(table.z, frame), gather(table.origin, frame)};
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
