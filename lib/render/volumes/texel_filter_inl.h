// Linear filtering of RGBA texels, at a different place in each lane. Gathers would take 32 loads for each lane. Here a
// lane loads two neighbouring texels at once, and the lanes' results are then transposed. Included once for each
// instruction set.
#if defined(MOTE_RENDER_VOLUMES_TEXEL_FILTER_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MOTE_RENDER_VOLUMES_TEXEL_FILTER_INL_H
#undef MOTE_RENDER_VOLUMES_TEXEL_FILTER_INL_H
#else
#define MOTE_RENDER_VOLUMES_TEXEL_FILTER_INL_H
#endif

#include <cstring>

#include "math/float4.h"
#include "render/pixels_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

template <class T>
struct PerLane {
    alignas(64) std::array<T, lanes> values;

    PerLane() = default;
    HWY_INLINE explicit PerLane(Floats vector) { hn::Store(vector, FloatTag(), values.data()); }
    HWY_INLINE explicit PerLane(Ints vector) { hn::Store(vector, IntTag(), values.data()); }
    HWY_INLINE T operator[](std::size_t lane) const { return values[lane]; }
};

/// The weights of some rows of texels, and the fraction of the way along them from one texel to the next.
template <std::size_t Rows>
struct TexelWeights {
    PerLane<float> along;
    std::array<PerLane<float>, Rows> rows;

    /// `first` is the lane's first texel, and the rows start `offsets` from it.
    HWY_INLINE Float4 filter(std::size_t lane, const Rgba* first,
                             const std::array<std::ptrdiff_t, Rows>& offsets) const {
        using Float8 = float __attribute__((vector_size(32)));
        Float8 sum;
        std::memcpy(&sum, first + offsets[0], sizeof sum);
        sum *= rows[0][lane];
#pragma GCC unroll 3
        for (std::size_t row = 1; row < Rows; ++row) {
            Float8 pair;
            std::memcpy(&pair, first + offsets[row], sizeof pair);
            sum += pair * rows[row][lane];
        }
        const Float4 left = __builtin_shufflevector(sum, sum, 0, 1, 2, 3);
        return left + along[lane] * (__builtin_shufflevector(sum, sum, 4, 5, 6, 7) - left);
    }
};

/// Calls `value_of(lane)` for each lane, and returns the results by channel.
template <class ValueOf>
HWY_INLINE Rgbas by_lane(const ValueOf& value_of) {
    alignas(64) std::array<Float4, lanes> values;
#pragma GCC unroll 4
    for (std::size_t lane = 0; lane < lanes; ++lane) {
        values[lane] = value_of(lane);
    }
    return load(reinterpret_cast<const Rgba*>(values.data()));
}

/// Trilinear filtering in a cube of `Side`³ texels, x fastest, which `cube_of(lane)` gives. `place` is clamped to it.
template <int Side, class CubeOf>
HWY_INLINE Rgbas trilinear(const Floats3& place, const CubeOf& cube_of) {
    const Floats3 held = lesser(greater(place, all(Vec3{})), all(Vec3::all(Side - 1)));
    const Floats3 low = lesser(floor(held), all(Vec3::all(Side - 2)));
    const auto [x, y, z] = held - low;
    const PerLane<std::int32_t> texels(hn::ConvertTo(IntTag(), (low.z * all(Side) + low.y) * all(Side) + low.x));
    const TexelWeights<4> weights{PerLane<float>(x),
                                  {PerLane<float>((all(1) - y) * (all(1) - z)), PerLane<float>(y * (all(1) - z)),
                                   PerLane<float>((all(1) - y) * z), PerLane<float>(y * z)}};
    return by_lane([&](std::size_t lane) HWY_ATTR __attribute__((always_inline)) {
        return weights.filter(lane, cube_of(lane) + texels[lane], {0, Side, Side * Side, Side * Side + Side});
    });
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
