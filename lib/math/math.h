// Deterministic replacements for libm: the same bits on every CPU, within a few ULP of the exact result.
#pragma once

#include <algorithm>
#include <numbers>

namespace mote {

constexpr float pi = std::numbers::pi_v<float>;
constexpr float radians_per_degree = pi / 180;

struct SinCos {
    float sin = 0;
    float cos = 1;
};

/// Exact at multiples of 90.
SinCos sin_cos_degrees(float degrees);
/// The angle from the x axis to (x, y), from -180 to 180. It is 0 at the origin.
float angle_degrees(float y, float x);
/// e^x. The argument is clamped to ±87, where the result is a normal float.
float exponential(float x);
/// The natural logarithm of a positive, normal float.
float logarithm(float x);
/// 0 where `base` is not positive.
float power(float base, float exponent);

template <class T>
constexpr T saturate(T x) {
    return std::clamp(x, T(0), T(1));
}

/// Rises from 0 at 0 to 1 at 1, level at both ends and beyond them.
template <class T>
constexpr T smoothstep(T x) {
    const T held = saturate(x);
    return held * held * (3 - 2 * held);
}

}  // namespace mote
