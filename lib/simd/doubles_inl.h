// Vectors of doubles, for kernels whose decisions floats are too coarse for. Each function rounds as its namesake in
// math/vec.h or math/affine.h does. Included once for each instruction set.
#if defined(MOTE_SIMD_DOUBLES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MOTE_SIMD_DOUBLES_INL_H
#undef MOTE_SIMD_DOUBLES_INL_H
#else
#define MOTE_SIMD_DOUBLES_INL_H
#endif

#include "simd/packet.h"
#include "simd/simd_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

using DoubleTag = hn::CappedTag<double, packet_lanes>;
using Doubles = hn::Vec<DoubleTag>;
using DoubleMask = hn::Mask<DoubleTag>;
/// With as many lanes as `Doubles`.
using HalfFloatTag = hn::Rebind<float, DoubleTag>;
using HalfIntTag = hn::Rebind<std::int32_t, DoubleTag>;
using HalfInts = hn::Vec<HalfIntTag>;

constexpr std::size_t double_lanes = hn::MaxLanes(DoubleTag());

HWY_INLINE Doubles doubles(double value) {
    return hn::Set(DoubleTag(), value);
}

HWY_INLINE Doubles load(const Packet& from) {
    return hn::LoadU(DoubleTag(), from.data());
}

HWY_INLINE void store(Doubles value, Packet& to) {
    hn::StoreU(value, DoubleTag(), to.data());
}

HWY_INLINE Doubles load_doubles(const float* from) {
    return hn::PromoteTo(DoubleTag(), hn::LoadU(HalfFloatTag(), from));
}

HWY_INLINE Doubles gather_doubles(const float* table, HalfInts index) {
    return hn::PromoteTo(DoubleTag(), hn::GatherIndex(HalfFloatTag(), table, index));
}

HWY_INLINE hn::Vec<HalfFloatTag> to_floats(Doubles value) {
#if HWY_TARGET == HWY_SCALAR
    // Highway's own would stop at the largest float, where the other instruction sets give infinity.
    return hn::Set(HalfFloatTag(), static_cast<float>(hn::GetLane(value)));
#else
    return hn::DemoteTo(HalfFloatTag(), value);
#endif
}

/// To the nearest float.
HWY_INLINE Doubles rounded(Doubles value) {
    return hn::PromoteTo(DoubleTag(), to_floats(value));
}

HWY_INLINE bool any(DoubleMask mask) {
    return !hn::AllFalse(DoubleTag(), mask);
}

HWY_INLINE LaneSet lanes_of(DoubleMask mask) {
    std::uint8_t bytes[8] = {};
    hn::StoreMaskBits(DoubleTag(), mask, bytes);
    return {bytes[0]};
}

HWY_INLINE DoubleMask mask_of(LaneSet set) {
    const std::uint8_t bytes[8] = {static_cast<std::uint8_t>(set.bits)};
    return hn::LoadMaskBits(DoubleTag(), bytes);
}

HWY_INLINE DoubleMask no_lanes() {
    return hn::FirstN(DoubleTag(), 0);
}

HWY_INLINE Doubles saturated(Doubles x) {
    return lesser(doubles(1), greater(doubles(0), x));
}

HWY_INLINE Doubles mix(Doubles from, Doubles to, Doubles fraction) {
    return hn::IfThenElse(fraction == doubles(1), to, from + fraction * (to - from));
}

struct Doubles3 {
    Doubles x;
    Doubles y;
    Doubles z;
};

HWY_INLINE Doubles3 doubles(Vec3d value) {
    return {doubles(value.x), doubles(value.y), doubles(value.z)};
}

HWY_INLINE Doubles3 load(const Packet3& from) {
    return {load(from.x), load(from.y), load(from.z)};
}

HWY_INLINE void store(const Doubles3& value, Packet3& to) {
    store(value.x, to.x);
    store(value.y, to.y);
    store(value.z, to.z);
}

HWY_INLINE Doubles3 load_doubles(const Column3& from, std::size_t index) {
    return {load_doubles(from.x.data() + index), load_doubles(from.y.data() + index),
            load_doubles(from.z.data() + index)};
}

HWY_INLINE Doubles3 gather_doubles(const Column3& table, HalfInts index) {
    return {gather_doubles(table.x.data(), index), gather_doubles(table.y.data(), index),
            gather_doubles(table.z.data(), index)};
}

HWY_INLINE Doubles3 rounded(const Doubles3& a) {
    return {rounded(a.x), rounded(a.y), rounded(a.z)};
}

HWY_INLINE Doubles3 operator+(const Doubles3& a, const Doubles3& b) {
    return {a.x + b.x, a.y + b.y, a.z + b.z};
}

HWY_INLINE Doubles3 operator-(const Doubles3& a, const Doubles3& b) {
    return {a.x - b.x, a.y - b.y, a.z - b.z};
}

HWY_INLINE Doubles3 operator-(const Doubles3& a) {
    return {hn::Neg(a.x), hn::Neg(a.y), hn::Neg(a.z)};
}

HWY_INLINE Doubles3 operator*(Doubles scale, const Doubles3& a) {
    return {scale * a.x, scale * a.y, scale * a.z};
}

HWY_INLINE Doubles3 operator/(const Doubles3& a, Doubles scale) {
    return {a.x / scale, a.y / scale, a.z / scale};
}

HWY_INLINE Doubles dot(const Doubles3& a, const Doubles3& b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

HWY_INLINE Doubles3 cross(const Doubles3& a, const Doubles3& b) {
    return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

HWY_INLINE Doubles3 select(DoubleMask mask, const Doubles3& yes, const Doubles3& no) {
    return {hn::IfThenElse(mask, yes.x, no.x), hn::IfThenElse(mask, yes.y, no.y), hn::IfThenElse(mask, yes.z, no.z)};
}

HWY_INLINE Doubles length(const Doubles3& a) {
    return hn::Sqrt(dot(a, a));
}

/// The zero vector stays zero.
HWY_INLINE Doubles3 normalized(const Doubles3& a) {
    const Doubles size = length(a);
    return select(doubles(0) < size, a / size, doubles(Vec3d{}));
}

HWY_INLINE Doubles3 abs(const Doubles3& a) {
    return {hn::Abs(a.x), hn::Abs(a.y), hn::Abs(a.z)};
}

HWY_INLINE Doubles3 greater(const Doubles3& a, const Doubles3& b) {
    return {greater(a.x, b.x), greater(a.y, b.y), greater(a.z, b.z)};
}

HWY_INLINE Doubles largest(const Doubles3& a) {
    return greater(greater(a.z, a.y), a.x);
}

HWY_INLINE DoubleMask is_finite(const Doubles3& a) {
    return hn::And(hn::And(hn::IsFinite(a.x), hn::IsFinite(a.y)), hn::IsFinite(a.z));
}

HWY_INLINE Doubles3 mix(const Doubles3& from, const Doubles3& to, Doubles fraction) {
    return select(fraction == doubles(1), to, from + fraction * (to - from));
}

/// An `Affine` in each lane.
struct DoubleAffines {
    Doubles3 x;
    Doubles3 y;
    Doubles3 z;
    Doubles3 origin;
};

HWY_INLINE DoubleAffines doubles(const Affine& map) {
    return {doubles(map.x), doubles(map.y), doubles(map.z), doubles(map.origin)};
}

HWY_INLINE Doubles3 map_vector(const DoubleAffines& map, const Doubles3& v) {
    return v.x * map.x + v.y * map.y + v.z * map.z;
}

HWY_INLINE Doubles3 map_point(const DoubleAffines& map, const Doubles3& p) {
    return map_vector(map, p) + map.origin;
}

/// The unit normal of a surface after the map, on the same side of it, also through a mirror.
HWY_INLINE Doubles3 map_normal(const DoubleAffines& map, const Doubles3& n) {
    const Doubles3 across_x = cross(map.y, map.z);
    const Doubles3 turned = normalized(n.x * across_x + n.y * cross(map.z, map.x) + n.z * cross(map.x, map.y));
    return select(dot(map.x, across_x) < doubles(0), -turned, turned);
}

HWY_INLINE DoubleAffines inverse(const DoubleAffines& map) {
    const Doubles volume = dot(map.x, cross(map.y, map.z));
    const Doubles3 row_x = cross(map.y, map.z) / volume;
    const Doubles3 row_y = cross(map.z, map.x) / volume;
    const Doubles3 row_z = cross(map.x, map.y) / volume;
    return {{row_x.x, row_y.x, row_z.x},
            {row_x.y, row_y.y, row_z.y},
            {row_x.z, row_y.z, row_z.z},
            -Doubles3{dot(row_x, map.origin), dot(row_y, map.origin), dot(row_z, map.origin)}};
}

HWY_INLINE DoubleAffines mix(const DoubleAffines& from, const DoubleAffines& to, Doubles fraction) {
    return {mix(from.x, to.x, fraction), mix(from.y, to.y, fraction), mix(from.z, to.z, fraction),
            mix(from.origin, to.origin, fraction)};
}

HWY_INLINE DoubleAffines select(DoubleMask mask, const DoubleAffines& yes, const DoubleAffines& no) {
    return {select(mask, yes.x, no.x), select(mask, yes.y, no.y), select(mask, yes.z, no.z),
            select(mask, yes.origin, no.origin)};
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
