// What the kernels on a liquid's grid share. Included once for each instruction set.
#if defined(MOTE_MATTER_LIQUID_FIELDS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MOTE_MATTER_LIQUID_FIELDS_INL_H
#undef MOTE_MATTER_LIQUID_FIELDS_INL_H
#else
#define MOTE_MATTER_LIQUID_FIELDS_INL_H
#endif

#include "fluid/solver/rows_inl.h"
#include "matter/liquid/liquid_grid.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

/// The data of three fields, for a kernel to hold by value.
template <class Fields>
HWY_INLINE auto data_of(Fields& fields, std::size_t first = 0) {
    return std::array{fields[first].data(), fields[first + 1].data(), fields[first + 2].data()};
}

/// 1 where the condition holds, and else 0.
HWY_INLINE Floats one_where(Mask holds) {
    return hn::IfThenElseZero(holds, all(1));
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
