// Minimum and maximum of vectors, with the same bits on every instruction set. Highway's Min and Max differ between
// CPUs on NaN and on -0. Included once for each instruction set.
#if defined(MOTE_MATH_MIN_MAX_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MOTE_MATH_MIN_MAX_INL_H
#undef MOTE_MATH_MIN_MAX_INL_H
#else
#define MOTE_MATH_MIN_MAX_INL_H
#endif

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

template <class V, class = hn::DFromV<V>>
HWY_INLINE V lesser(V a, V b) {
    return hn::IfThenElse(a < b, a, b);
}

template <class V, class = hn::DFromV<V>>
HWY_INLINE V greater(V a, V b) {
    return hn::IfThenElse(b < a, a, b);
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
