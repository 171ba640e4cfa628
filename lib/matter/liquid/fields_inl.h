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

/// Sizes fields for a kernel that writes every cell of the layout, and sets what lies around those cells to zero.
inline void prepare_fields(const Layout& layout, std::span<Field> fields) {
    const int width = Layout::whole_vectors(layout.size.x);
    for (Field& field : fields) {
        field.resize(layout.count);
        float* const data = field.data();
        int done = 0;
        for (int z = 0; z < layout.size.z; ++z) {
            for (int y = 0; y < layout.size.y; ++y) {
                const int start = layout.index({0, y, z});
                std::fill(data + std::min(done, start), data + start, 0.F);
                done = start + width;
            }
        }
        std::fill(data + done, data + layout.count, 0.F);
    }
}

inline void prepare_field(const Layout& layout, Field& field) {
    prepare_fields(layout, {&field, 1});
}

/// 1 where the condition holds, and else 0.
HWY_INLINE Floats one_where(Mask holds) {
    return hn::IfThenElseZero(holds, all(1));
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
