// SIMD helpers that the force kernels share. Included once for each instruction set.
#if defined(MOTE_FORCES_FORCE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MOTE_FORCES_FORCE_INL_H
#undef MOTE_FORCES_FORCE_INL_H
#else
#define MOTE_FORCES_FORCE_INL_H
#endif

#include "forces/force.h"
#include "simd/simd_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

HWY_INLINE Floats3 position_at(const ForceInput& input, std::size_t slot) {
    return load(*input.position, input.first + slot);
}

HWY_INLINE Floats3 velocity_at(const ForceInput& input, std::size_t slot) {
    return load(*input.velocity, input.first + slot);
}

HWY_INLINE void accumulate(const Floats3& value, Column3& sums, std::size_t slot) {
    store(load(sums, slot) + value, sums, slot);
}

/// Adds linear drag at `rate` toward the velocity `medium`.
HWY_INLINE void add_drag(Floats rate, const Floats3& medium, ForceAccumulator& accumulator, std::size_t slot) {
    accumulate(rate * medium, accumulator.acceleration, slot);
    store(load(&accumulator.damping[slot]) + rate, &accumulator.damping[slot]);
}

/// 1 / sqrt(squared), or 0 for 0.
HWY_INLINE Floats inverse_length(Floats squared) {
    return hn::IfThenElseZero(all(0) < squared, all(1) / hn::Sqrt(squared));
}

/// The change in `v` when it is rotated about the unit vector `axis` by twice the angle whose sine and cosine are given
/// (Rodrigues' formula). Half angles keep a small rotation precise.
HWY_INLINE Floats3 turn_change(const Floats3& v, const Floats3& axis, Floats half_sine, Floats half_cosine) {
    const Floats3 side = cross(axis, v);
    return (half_sine + half_sine) * (half_cosine * side + half_sine * cross(axis, side));
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
