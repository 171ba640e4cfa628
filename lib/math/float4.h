// Four floats that the compiler keeps in one register, for sums of colours. Each lane is plain IEEE arithmetic, so the
// bits are the same on every CPU.
#pragma once

#include <bit>
#include <cstdint>

#include "math/color.h"

namespace mote {

using Float4 = float __attribute__((vector_size(16)));

inline Float4 float4(Vec3 xyz, float fourth = 0) {
    return Float4{xyz.x, xyz.y, xyz.z, fourth};
}

inline Float4 float4(float all) {
    return Float4{all, all, all, all};
}

inline Float4 float4(const Rgba& value) {
    return std::bit_cast<Float4>(value);
}

inline Rgba rgba(Float4 value) {
    return std::bit_cast<Rgba>(value);
}

inline Vec3 xyz(Float4 value) {
    return {value[0], value[1], value[2]};
}

[[gnu::always_inline]] inline Float4 lerp(Float4 from, Float4 to, float fraction) {
    return from + fraction * (to - from);
}

/// This and `max` give `a` in a lane where either is a NaN.
inline Float4 min(Float4 a, Float4 b) {
    return b < a ? b : a;
}

inline Float4 max(Float4 a, Float4 b) {
    return a < b ? b : a;
}

/// e^-x for x ≥ 0, to five digits. It is exactly 1 at 0.
inline Float4 decay(Float4 x) {
    using Int4 = std::int32_t __attribute__((vector_size(16)));
    const Float4 halvings = min(max(Float4{}, x), float4(60)) * 1.44269504F;
    const Int4 whole = __builtin_convertvector(halvings + 0.5F, Int4);
    const Float4 rest = (__builtin_convertvector(whole, Float4) - halvings) * 0.69314718F;
    return std::bit_cast<Float4>((127 - whole) << 23) *
           (1.F + rest * (1.F + rest * (0.5F + rest * (1.F / 6 + rest * (1.F / 24 + rest * (1.F / 120))))));
}

inline Vec3 decay(Vec3 x) {
    return xyz(decay(float4(x)));
}

}  // namespace mote
