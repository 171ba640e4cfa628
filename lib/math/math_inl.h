// Transcendental functions from IEEE sums, products and quotients alone, so that every CPU gives the same bits,
// which libm does not promise. Each reduces its argument to a short interval and sums a Taylor series there.
// They take vectors of any width; math/math.h offers them one lane wide. Included once for each instruction set.
#if defined(MOTE_MATH_MATH_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MOTE_MATH_MATH_INL_H
#undef MOTE_MATH_MATH_INL_H
#else
#define MOTE_MATH_MATH_INL_H
#endif

#include <limits>
#include <numbers>

#include "math/min_max_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

constexpr int float_mantissa_bits = 23;
constexpr int float_exponent_bias = 127;

/// Horner's rule: first + x (second + x (third + ...)).
template <class D, class V, class... Rest>
HWY_INLINE V polynomial(D d, V x, float first, Rest... rest) {
    if constexpr (sizeof...(rest) == 0) {
        return hn::Set(d, first);
    } else {
        return hn::Set(d, first) + x * polynomial(d, x, rest...);
    }
}

/// Exact at multiples of 90.
template <class D, class V>
HWY_INLINE void sin_cos_degrees(D d, V degrees, V& sine, V& cosine) {
    const hn::RebindToSigned<D> ints;
    const V quarters = hn::Floor(degrees / hn::Set(d, 90) + hn::Set(d, 0.5F));
    const V x = (degrees - quarters * hn::Set(d, 90)) * hn::Set(d, std::numbers::pi_v<float> / 180);
    const V s = x * polynomial(d, x * x, 1, -1.F / 6, 1.F / 120, -1.F / 5040, 1.F / 362880);
    const V c = polynomial(d, x * x, 1, -1.F / 2, 1.F / 24, -1.F / 720, 1.F / 40320, -1.F / 3628800);

    // A lane of padding may hold a NaN, which no integer can stand for.
    const auto quarter = hn::ConvertTo(ints, hn::IfThenElseZero(hn::Eq(quarters, quarters), quarters));
    const auto odd = hn::RebindMask(d, hn::TestBit(quarter, hn::Set(ints, 1)));
    const auto opposite = hn::RebindMask(d, hn::TestBit(quarter, hn::Set(ints, 2)));
    const V turned_sine = hn::IfThenElse(odd, c, s);
    const V turned_cosine = hn::IfThenElse(odd, hn::Zero(d) - s, c);
    sine = hn::IfThenElse(opposite, hn::Zero(d) - turned_sine, turned_sine);
    cosine = hn::IfThenElse(opposite, hn::Zero(d) - turned_cosine, turned_cosine);
}

/// e^x. The argument is clamped to ±87, where the result is a normal float.
template <class D, class V>
HWY_INLINE V exponential(D d, V x) {
    // Cody-Waite reduction: ln 2 in two parts, the first so short that its product with a whole number is exact.
    constexpr float ln2_high = 0.693359375F;
    constexpr float ln2_low = -2.12194440e-4F;
    const hn::RebindToSigned<D> ints;
    x = lesser(greater(x, hn::Set(d, -87)), hn::Set(d, 87));
    const V twos = hn::Floor(x * hn::Set(d, std::numbers::log2e_v<float>) + hn::Set(d, 0.5F));
    const V rest = x - twos * hn::Set(d, ln2_high) - twos * hn::Set(d, ln2_low);
    const auto exponent = hn::Add(hn::ConvertTo(ints, twos), hn::Set(ints, float_exponent_bias));
    return hn::BitCast(d, hn::ShiftLeft<float_mantissa_bits>(exponent)) *
           polynomial(d, rest, 1, 1, 1.F / 2, 1.F / 6, 1.F / 24, 1.F / 120, 1.F / 720, 1.F / 5040);
}

/// The natural logarithm of a positive, normal float.
template <class D, class V>
HWY_INLINE V logarithm(D d, V x) {
    constexpr std::int32_t root_half_bits = 0x3f3504f3;
    const hn::RebindToSigned<D> ints;
    const auto bits = hn::BitCast(ints, x);
    const auto twos = hn::ShiftRight<float_mantissa_bits>(hn::Sub(bits, hn::Set(ints, root_half_bits)));
    const V mantissa = hn::BitCast(d, hn::Sub(bits, hn::ShiftLeft<float_mantissa_bits>(twos)));
    const V z = (mantissa - hn::Set(d, 1)) / (mantissa + hn::Set(d, 1));
    return hn::ConvertTo(d, twos) * hn::Set(d, std::numbers::ln2_v<float>) +
           z * polynomial(d, z * z, 2, 2.F / 3, 2.F / 5, 2.F / 7, 2.F / 9);
}

/// The angle from the x axis to (x, y), from -180 to 180. It is 0 at the origin.
template <class D, class V>
HWY_INLINE V angle_degrees(D d, V y, V x) {
    constexpr float tan_of_an_eighth = 0.41421356F;
    const V small = lesser(hn::Abs(x), hn::Abs(y));
    const V large = greater(greater(hn::Abs(x), hn::Abs(y)), hn::Set(d, std::numeric_limits<float>::min()));
    const auto near_diagonal = hn::Set(d, tan_of_an_eighth) * large < small;
    const V t =
        hn::IfThenElse(near_diagonal, small - large, small) / hn::IfThenElse(near_diagonal, small + large, large);
    const V series = polynomial(d, t * t, 1, -1.F / 3, 1.F / 5, -1.F / 7, 1.F / 9, -1.F / 11, 1.F / 13, -1.F / 15);
    V angle =
        t * series * hn::Set(d, 180 / std::numbers::pi_v<float>) + hn::IfThenElseZero(near_diagonal, hn::Set(d, 45));
    angle = hn::IfThenElse(hn::Abs(x) < hn::Abs(y), hn::Set(d, 90) - angle, angle);
    angle = hn::IfThenElse(x < hn::Zero(d), hn::Set(d, 180) - angle, angle);
    return hn::IfThenElse(y < hn::Zero(d), hn::Zero(d) - angle, angle);
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
