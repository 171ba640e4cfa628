// Short names for Highway's widest vectors, and 3D vectors of them. Included once for each instruction set.
//
// Every lane must get the same bits on every instruction set. So kernels use no MulAdd, no approximate reciprocal
// and no sum across lanes, and they use `lesser` and `greater`, since Min and Max differ on NaN and on -0.
#if defined(MOTE_SIMD_SIMD_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MOTE_SIMD_SIMD_INL_H
#undef MOTE_SIMD_SIMD_INL_H
#else
#define MOTE_SIMD_SIMD_INL_H
#endif

#include "math/affine.h"
#include "math/min_max_inl.h"
#include "simd/column.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

using FloatTag = hn::CappedTag<float, widest_lanes>;
using IntTag = hn::RebindToSigned<FloatTag>;
using BitsTag = hn::RebindToUnsigned<FloatTag>;
using Floats = hn::Vec<FloatTag>;
using Ints = hn::Vec<IntTag>;
using Bits = hn::Vec<BitsTag>;
using Mask = hn::Mask<FloatTag>;

constexpr std::size_t lanes = hn::MaxLanes(FloatTag());

/// 0, 1, 2 and so on. Highway's `Iota` is a loop that only the compiler's vectorizer would fold.
template <class Tag = FloatTag>
HWY_INLINE hn::Vec<Tag> lane_numbers(Tag tag = {}) {
    static constexpr std::array<hn::TFromD<Tag>, widest_lanes> numbers{0, 1, 2,  3,  4,  5,  6,  7,
                                                                       8, 9, 10, 11, 12, 13, 14, 15};
    return hn::LoadU(tag, numbers.data());
}

HWY_INLINE Floats all(float value) {
    return hn::Set(FloatTag(), value);
}

HWY_INLINE Floats load(const float* from) {
    return hn::LoadU(FloatTag(), from);
}

HWY_INLINE Ints load(const std::int32_t* from) {
    return hn::LoadU(IntTag(), from);
}

HWY_INLINE void store(Floats value, float* to) {
    hn::StoreU(value, FloatTag(), to);
}

HWY_INLINE Floats gather(const float* table, Ints index) {
    return hn::GatherIndex(FloatTag(), table, index);
}

/// Bit n is set where lane n of `mask` is.
HWY_INLINE unsigned lane_bits(Mask mask) {
    std::uint8_t bytes[8] = {};
    hn::StoreMaskBits(FloatTag(), mask, bytes);
    return bytes[0] | (unsigned{bytes[1]} << 8U);
}

/// Lists `first + n` for each bit n of `bits`, up to `end`.
HWY_INLINE void append_lanes(unsigned bits, std::size_t first, std::size_t end, std::vector<std::uint32_t>& list) {
    for (; bits != 0; bits &= bits - 1) {
        if (const std::size_t index = first + hwy::Num0BitsBelowLS1Bit_Nonzero32(bits); index < end) {
            list.push_back(static_cast<std::uint32_t>(index));
        }
    }
}

struct Floats3 {
    Floats x;
    Floats y;
    Floats z;
};

HWY_INLINE Floats3 all(Vec3 value) {
    return {all(value.x), all(value.y), all(value.z)};
}

HWY_INLINE Floats3 load(const Column3& from, std::size_t index) {
    MOTE_ASSERT(index + lanes <= from.x.padded_size());
    return {load(from.x.data() + index), load(from.y.data() + index), load(from.z.data() + index)};
}

HWY_INLINE void store(const Floats3& value, Column3& to, std::size_t index) {
    MOTE_ASSERT(index + lanes <= to.x.padded_size());
    store(value.x, to.x.data() + index);
    store(value.y, to.y.data() + index);
    store(value.z, to.z.data() + index);
}

HWY_INLINE Floats3 gather(const Column3& table, Ints index) {
    return {gather(table.x.data(), index), gather(table.y.data(), index), gather(table.z.data(), index)};
}

HWY_INLINE Floats3 operator+(const Floats3& a, const Floats3& b) {
    return {a.x + b.x, a.y + b.y, a.z + b.z};
}

HWY_INLINE Floats3 operator-(const Floats3& a, const Floats3& b) {
    return {a.x - b.x, a.y - b.y, a.z - b.z};
}

HWY_INLINE Floats3 operator*(Floats scale, const Floats3& a) {
    return {scale * a.x, scale * a.y, scale * a.z};
}

HWY_INLINE Floats dot(const Floats3& a, const Floats3& b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

HWY_INLINE Floats3 cross(const Floats3& a, const Floats3& b) {
    return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

HWY_INLINE Floats3 floor(const Floats3& a) {
    return {hn::Floor(a.x), hn::Floor(a.y), hn::Floor(a.z)};
}

HWY_INLINE Floats3 select(Mask mask, const Floats3& yes, const Floats3& no) {
    return {hn::IfThenElse(mask, yes.x, no.x), hn::IfThenElse(mask, yes.y, no.y), hn::IfThenElse(mask, yes.z, no.z)};
}

HWY_INLINE Floats3 lesser(const Floats3& a, const Floats3& b) {
    return {lesser(a.x, b.x), lesser(a.y, b.y), lesser(a.z, b.z)};
}

HWY_INLINE Floats3 greater(const Floats3& a, const Floats3& b) {
    return {greater(a.x, b.x), greater(a.y, b.y), greater(a.z, b.z)};
}

/// Where `a` is nowhere above `b`.
HWY_INLINE Mask all_at_most(const Floats3& a, const Floats3& b) {
    return hn::And(hn::And(a.x <= b.x, a.y <= b.y), a.z <= b.z);
}

HWY_INLINE Floats smoothstep(Floats x) {
    const Floats held = lesser(greater(x, all(0)), all(1));
    return held * held * (all(3) - all(2) * held);
}

/// An `Affine` in every lane.
struct Affines {
    Floats3 x;
    Floats3 y;
    Floats3 z;
    Floats3 origin;
};

HWY_INLINE Affines all(const Affine& map) {
    return {all(map.x.as<float>()), all(map.y.as<float>()), all(map.z.as<float>()), all(map.origin.as<float>())};
}

HWY_INLINE Floats3 map_vector(const Affines& map, const Floats3& v) {
    return v.x * map.x + v.y * map.y + v.z * map.z;
}

HWY_INLINE Floats3 map_point(const Affines& map, const Floats3& p) {
    return map_vector(map, p) + map.origin;
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
