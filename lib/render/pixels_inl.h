// RGBA pixels in vectors, one channel to each. Included once for each instruction set.
#if defined(MOTE_RENDER_PIXELS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MOTE_RENDER_PIXELS_INL_H
#undef MOTE_RENDER_PIXELS_INL_H
#else
#define MOTE_RENDER_PIXELS_INL_H
#endif

#include "math/color.h"
#include "simd/simd_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

struct Rgbas {
    Floats3 color;
    Floats alpha;
};

HWY_INLINE Rgbas all(const Rgba& value) {
    return {all(value.color), all(value.alpha)};
}

HWY_INLINE Rgbas operator+(const Rgbas& a, const Rgbas& b) {
    return {a.color + b.color, a.alpha + b.alpha};
}

HWY_INLINE Rgbas operator*(Floats scale, const Rgbas& a) {
    return {scale * a.color, scale * a.alpha};
}

HWY_INLINE Rgbas select(Mask mask, const Rgbas& yes, const Rgbas& no) {
    return {select(mask, yes.color, no.color), hn::IfThenElse(mask, yes.alpha, no.alpha)};
}

HWY_INLINE Rgbas over(const Rgbas& front, const Rgbas& back) {
    return front + (all(1) - front.alpha) * back;
}

/// A whole vector of pixels.
HWY_INLINE Rgbas load(const Rgba* pixels) {
    Rgbas values;
    hn::LoadInterleaved4(FloatTag(), reinterpret_cast<const float*>(pixels), values.color.x, values.color.y,
                         values.color.z, values.alpha);
    return values;
}

HWY_INLINE void store(const Rgbas& values, Rgba* pixels) {
    hn::StoreInterleaved4(values.color.x, values.color.y, values.color.z, values.alpha, FloatTag(),
                          reinterpret_cast<float*>(pixels));
}

/// The pixels from `index` on. Lanes beyond their end are zero.
HWY_INLINE Rgbas load(std::span<const Rgba> pixels, std::size_t index) {
    if (index + lanes <= pixels.size()) {
        return load(&pixels[index]);
    }
    std::array<Rgba, lanes> last{};
    std::ranges::copy(pixels.subspan(index), last.begin());
    return load(last.data());
}

/// Lanes beyond the end of the pixels are dropped.
HWY_INLINE void store(const Rgbas& values, std::span<Rgba> pixels, std::size_t index) {
    if (index + lanes <= pixels.size()) {
        store(values, &pixels[index]);
        return;
    }
    std::array<Rgba, lanes> last;
    store(values, last.data());
    std::copy_n(last.begin(), pixels.size() - index, &pixels[index]);
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
