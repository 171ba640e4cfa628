// `Random` for a vector of consecutive items: each lane draws the very numbers that its item's `Random` would.
// Philox4x32-10 is written out here, since Random123 has it only one item wide. Included once for each instruction set.
#if defined(MOTE_SIMD_RANDOM_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MOTE_SIMD_RANDOM_INL_H
#undef MOTE_SIMD_RANDOM_INL_H
#else
#define MOTE_SIMD_RANDOM_INL_H
#endif

#include "math/math_inl.h"
#include "math/random.h"
#include "simd/simd_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

HWY_INLINE Bits all_bits(std::uint64_t low_half) {
    return hn::Set(BitsTag(), static_cast<std::uint32_t>(low_half));
}

struct WideProducts {
    Bits high;
    Bits low;
};

HWY_INLINE WideProducts multiply_wide(Bits value, std::uint32_t factor) {
#if HWY_TARGET == HWY_SCALAR
    const std::uint64_t product = std::uint64_t{hn::GetLane(value)} * factor;
    return {all_bits(product >> 32U), all_bits(product)};
#else
    const BitsTag words;
    const auto pairs = hn::BitCast(hn::Repartition<std::uint64_t, BitsTag>(), value);
    const auto even = hn::MulEven(value, all_bits(factor));
    const auto odd = hn::MulEven(hn::BitCast(words, hn::ShiftRight<32>(pairs)), all_bits(factor));
    return {hn::OddEven(hn::BitCast(words, odd), hn::BitCast(words, hn::ShiftRight<32>(even))),
            hn::OddEven(hn::BitCast(words, hn::ShiftLeft<32>(odd)), hn::BitCast(words, even))};
#endif
}

/// The zero vector stays zero.
HWY_INLINE Floats3 normalized(const Floats3& a) {
    const Floats size = hn::Sqrt(dot(a, a));
    return select(all(0) < size, Floats3{a.x / size, a.y / size, a.z / size}, all(Vec3{}));
}

class RandomLanes {
public:
    RandomLanes(RandomKey key, std::uint64_t first_item) : key_(key), first_item_(first_item) {}

    /// Skips `count` draws without computing them.
    void skip(std::uint32_t count) { drawn_ += count; }

    HWY_INLINE Bits bits() {
        if (drawn_ / 4 != block_number_) {
            block_number_ = drawn_ / 4;
            make_block();
        }
        return block_[drawn_++ % 4];
    }

    HWY_INLINE Floats uniform() {
        return hn::ConvertTo(FloatTag(), hn::BitCast(IntTag(), hn::ShiftRight<8>(bits()))) * all(0x1p-24F);
    }

    HWY_INLINE Floats symmetric() { return all(2) * uniform() - all(1); }
    HWY_INLINE Floats3 in_cube() { return {symmetric(), symmetric(), symmetric()}; }

    /// The distance from the centre to a point that is uniform in a ball of radius 1.
    HWY_INLINE Floats depth_in_ball() {
        const Floats fraction = uniform();
        return hn::IfThenElseZero(all(0) < fraction,
                                  exponential(FloatTag(), all(1.F / 3) * logarithm(FloatTag(), fraction)));
    }

    HWY_INLINE Floats3 in_cone(const Floats3& axis, Floats half_angle) {
        Floats half_sine;
        Floats half_cosine;
        sin_cos_degrees(FloatTag(), all(0.5F) * half_angle, half_sine, half_cosine);
        const Floats drop = all(2) * half_sine * half_sine * uniform();
        return (all(1) - drop) * axis + hn::Sqrt(drop * (all(2) - drop)) * around(axis);
    }

    HWY_INLINE Floats3 around(const Floats3& axis) {
        Floats sine;
        Floats cosine;
        sin_cos_degrees(FloatTag(), all(360) * uniform(), sine, cosine);
        const Floats3 side =
            normalized(cross(axis, select(hn::Abs(axis.x) < all(0.5F), all(Vec3{1, 0, 0}), all(Vec3{0, 1, 0}))));
        return cosine * side + sine * cross(axis, side);
    }

    /// Uniform over the directions at right angles to +y.
    HWY_INLINE Floats3 level() {
        Floats3 direction = all(Vec3{});
        sin_cos_degrees(FloatTag(), all(360) * uniform(), direction.x, direction.z);
        return direction;
    }

private:
    void make_block() {
        constexpr int rounds = 10;
        constexpr std::array<std::uint32_t, 2> factors{0xD2511F53, 0xCD9E8D57};
        constexpr std::array<std::uint32_t, 2> key_steps{0x9E3779B9, 0xBB67AE85};
        const Bits low = all_bits(first_item_) + lane_numbers(BitsTag());
        const Bits high = all_bits(first_item_ >> 32U) + hn::IfThenElseZero(low < all_bits(first_item_), all_bits(1));
        std::array<Bits, 4> words{low, high, all_bits(block_number_), all_bits(0)};
        std::array<Bits, 2> key{all_bits(key_.bits), all_bits(key_.bits >> 32U)};
        for (int round = 0; round < rounds; ++round) {
            const WideProducts first = multiply_wide(words[0], factors[0]);
            const WideProducts second = multiply_wide(words[2], factors[1]);
            words = {second.high ^ words[1] ^ key[0], second.low, first.high ^ words[3] ^ key[1], first.low};
            key = {key[0] + all_bits(key_steps[0]), key[1] + all_bits(key_steps[1])};
        }
        block_ = words;
    }

    std::array<Bits, 4> block_;
    RandomKey key_;
    std::uint64_t first_item_;
    std::uint32_t drawn_ = 0;
    std::uint32_t block_number_ = std::numeric_limits<std::uint32_t>::max();  ///< That of `block_`; at first, none.
};

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
