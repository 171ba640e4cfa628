// Simplex noise (Perlin 2001) and its curl (Bridson, Hourihan and Nordenstam 2007). Features are about one unit
// across. Included once for each instruction set.
//
// Each corner of the simplex around a point adds k (a · d), where d is the offset from the corner,
// k = (1/2 - |d|²)⁴, and a is a random vector. Times a second random vector b, that is a vector potential, whose
// curl is (k a + (a · d) ∇k) × b. This departs from the usual three separate noises, and costs a third as much.
#if defined(MOTE_SIMD_NOISE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MOTE_SIMD_NOISE_INL_H
#undef MOTE_SIMD_NOISE_INL_H
#else
#define MOTE_SIMD_NOISE_INL_H
#endif

#include "simd/simd_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

/// An integer hash with avalanche: a change in any bit spreads over all of them.
HWY_INLINE Bits scramble(Bits bits) {
    bits = hn::Mul(hn::Xor(bits, hn::ShiftRight<16>(bits)), hn::Set(BitsTag(), 0x7feb352dU));
    bits = hn::Mul(hn::Xor(bits, hn::ShiftRight<15>(bits)), hn::Set(BitsTag(), 0x846ca68bU));
    return hn::Xor(bits, hn::ShiftRight<16>(bits));
}

HWY_INLINE Bits hash_corner(const Floats3& corner, std::uint32_t seed) {
    const BitsTag tag;
    const Bits x = hn::Mul(hn::BitCast(tag, hn::ConvertTo(IntTag(), corner.x)), hn::Set(tag, 0x8da6b343U));
    const Bits y = hn::Mul(hn::BitCast(tag, hn::ConvertTo(IntTag(), corner.y)), hn::Set(tag, 0xd8163841U));
    const Bits z = hn::Mul(hn::BitCast(tag, hn::ConvertTo(IntTag(), corner.z)), hn::Set(tag, 0xcb1ab31fU));
    return scramble(hn::Add(hn::Add(x, y), hn::Add(z, hn::Set(tag, seed))));
}

/// Five bits, from bit `First` on, as a number in ±15.5.
template <int First>
HWY_INLINE Floats centred_field(Bits bits) {
    const Bits field = hn::And(hn::ShiftRight<First>(bits), hn::Set(BitsTag(), 31));
    return hn::ConvertTo(FloatTag(), hn::BitCast(IntTag(), field)) - all(15.5F);
}

template <int First>
HWY_INLINE Floats3 random_vector(Bits bits) {
    return {centred_field<First>(bits), centred_field<First + 5>(bits), centred_field<First + 10>(bits)};
}

struct SimplexCorner {
    Floats3 offset;
    Floats falloff;  ///< 1/2 - |offset|², or 0.
    Bits bits;
};

struct Simplex {
    Floats3 base;       ///< The first corner, on the skewed lattice.
    Floats3 offset;     ///< From the first corner to the point.
    Floats3 to_second;  ///< Steps on the skewed lattice.
    Floats3 to_third;
};

HWY_INLINE Simplex simplex_around(const Floats3& point) {
    const Floats skew = (point.x + point.y + point.z) * all(1.F / 3);
    const Floats3 base = floor(point + Floats3{skew, skew, skew});
    const Floats unskew = (base.x + base.y + base.z) * all(1.F / 6);
    const Floats3 d = point - base + Floats3{unskew, unskew, unskew};
    // The path to the far corner takes the axes in the order of the offset's size.
    const Floats one = all(1);
    const Floats3 leads{hn::IfThenElseZero(d.y <= d.x, one), hn::IfThenElseZero(d.z <= d.y, one),
                        hn::IfThenElseZero(d.x < d.z, one)};
    const Floats3 trails{one - leads.z, one - leads.x, one - leads.y};
    return {base,
            d,
            {lesser(leads.x, trails.x), lesser(leads.y, trails.y), lesser(leads.z, trails.z)},
            {greater(leads.x, trails.x), greater(leads.y, trails.y), greater(leads.z, trails.z)}};
}

HWY_INLINE SimplexCorner corner_of(const Simplex& simplex, int index, std::uint32_t seed) {
    const Floats3 step = index == 1   ? simplex.to_second
                         : index == 2 ? simplex.to_third
                                      : all(Vec3::all(index == 0 ? 0 : 1));
    const Floats3 offset = simplex.offset - step + all(Vec3::all(static_cast<float>(index) / 6));
    return {offset, greater(all(0.5F) - dot(offset, offset), all(0)), hash_corner(simplex.base + step, seed)};
}

/// Has a mean of 0 and a standard deviation of about 1.
HWY_INLINE Floats simplex_noise(const Floats3& point, std::uint32_t seed) {
    constexpr float to_unit_size = 17.3F;
    const Simplex simplex = simplex_around(point);
    Floats sum = all(0);
#pragma GCC unroll 4
    for (int index = 0; index < 4; ++index) {
        const SimplexCorner corner = corner_of(simplex, index, seed);
        const Floats squared = corner.falloff * corner.falloff;
        sum = sum + squared * squared * dot(random_vector<0>(corner.bits), corner.offset);
    }
    return all(to_unit_size) * sum;
}

/// Has no divergence. Its length has a root mean square of about 1.
HWY_INLINE Floats3 curl_noise(const Floats3& point, std::uint32_t seed) {
    constexpr float to_unit_size = 0.171F;
    const Simplex simplex = simplex_around(point);
    Floats3 sum = all(Vec3{});
#pragma GCC unroll 4
    for (int index = 0; index < 4; ++index) {
        const SimplexCorner corner = corner_of(simplex, index, seed);
        const Floats3 a = random_vector<0>(corner.bits);
        const Floats cubed = corner.falloff * corner.falloff * corner.falloff;
        const Floats3 gradient =
            (cubed * corner.falloff) * a - (all(8) * cubed * dot(a, corner.offset)) * corner.offset;
        sum = sum + cross(gradient, random_vector<15>(corner.bits));
    }
    return all(to_unit_size) * sum;
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
