// Maps world positions into a lamp's transmittance grid; see LightSpace. Included once for each instruction set.
#if defined(MOTE_RENDER_LIGHTING_LIGHT_SPACE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MOTE_RENDER_LIGHTING_LIGHT_SPACE_INL_H
#undef MOTE_RENDER_LIGHTING_LIGHT_SPACE_INL_H
#else
#define MOTE_RENDER_LIGHTING_LIGHT_SPACE_INL_H
#endif

#include "render/lighting/transmittance.h"
#include "simd/simd_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

/// Positions in light space. `stretch` is how much each coordinate changes per metre in the world.
struct Located {
    Floats3 position;
    Floats3 stretch;
};

/// Light-space coordinates, before `bend` warps them into the grid.
HWY_INLINE Located seen_from_light(const LightSpace& space, const Floats3& world) {
    const Floats3 seen = map_point(all(space.light_from_world), world);
    if (!space.has_position) {
        return {seen, all(Vec3{1, 1, 1})};
    }
    const Floats distance = hn::Sqrt(dot(seen, seen));
    const Floats shrink = all(1) / (all(1.0001F) * distance + seen.z + all(1e-12F));
    return {{shrink * seen.x, shrink * seen.y, distance}, {shrink, shrink, all(1)}};
}

/// Warps one coordinate into the grid by n / sqrt(1 + n²), and multiplies `stretch` by the derivative. `position` ends
/// between 1 and `cells` - 2, even if it was NaN.
HWY_INLINE void bend(float center, float inverse_scale, int cells, Floats& position, Floats& stretch) {
    const Floats half = all(static_cast<float>(cells - 3) / 2);
    const Floats n = lesser(greater((position - all(center)) * all(inverse_scale), all(-1e3F)), all(1e3F));
    const Floats squeeze = all(1) / hn::Sqrt(all(1) + n * n);
    position = all(1) + half + half * n * squeeze;
    stretch = stretch * half * all(inverse_scale) * squeeze * squeeze * squeeze;
}

/// Grid coordinates, in which cell centres are at whole numbers.
HWY_INLINE Located in_grid(const LightSpace& space, const Floats3& world) {
    Located at = seen_from_light(space, world);
    bend(space.center.x, space.inverse_scale.x, space.cells.x, at.position.x, at.stretch.x);
    bend(space.center.y, space.inverse_scale.y, space.cells.y, at.position.y, at.stretch.y);
    bend(space.center.z, space.inverse_scale.z, space.cells.z, at.position.z, at.stretch.z);
    return at;
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
