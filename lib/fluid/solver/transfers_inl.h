// Multigrid restriction and prolongation, between a grid and one with cells twice as wide. Included once for each
// instruction set.
#if defined(MOTE_FLUID_SOLVER_TRANSFERS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MOTE_FLUID_SOLVER_TRANSFERS_INL_H
#undef MOTE_FLUID_SOLVER_TRANSFERS_INL_H
#else
#define MOTE_FLUID_SOLVER_TRANSFERS_INL_H
#endif

#include "fluid/solver/rows_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

/// For a vector of coarse cells, the sum of `term` over each one's children. `first` points to the first cell's lowest
/// child.
template <int Axes, class Term>
HWY_INLINE Floats sum_of_children(const float* first, Vec3i stride, const Term& term) {
    Floats sum = all(0);
    HWY_UNROLL(4)
    for (int row = 0; row < 2 * (Axes - 1); ++row) {
        Floats even;
        Floats odd;
        hn::LoadInterleaved2(FloatTag(), first + (row & 1) * stride.y + row / 2 * stride.z, even, odd);
        sum = sum + (term(even) + term(odd));
    }
    return sum;
}

/// Prolongation: for a vector of fine cells from `cell` on, sums the coarse cells around each, weighted along each axis
/// by 3 for the nearer and 1 for the farther. `parent` points to the first cell's parent.
template <int Axes>
HWY_INLINE Floats tent_of_parents(const float* parent, Vec3i stride, Vec3i cell) {
    const auto toward = [](int fine) { return 2 * (fine & 1) - 1; };
    const auto layer = [&](const float* at) { return all(3) * load(at) + load(at + toward(cell.y) * stride.y); };
    const auto row = [&](const float* at) {
        return Axes == 2 ? layer(at) : all(3) * layer(at) + layer(at + toward(cell.z) * stride.z);
    };
    if constexpr (lanes == 1) {
        return all(3) * row(parent) + row(parent + toward(cell.x));
    } else {
        static constexpr std::array<std::int32_t, widest_lanes> nearer{1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6, 7, 7, 8, 8};
        static constexpr std::array<std::int32_t, widest_lanes> farther{0, 2, 1, 3, 2, 4, 3, 5, 4, 6, 5, 7, 6, 8, 7, 9};
        const Floats values = row(parent - 1);
        return all(3) * hn::TableLookupLanes(values, hn::SetTableIndices(FloatTag(), nearer.data())) +
               hn::TableLookupLanes(values, hn::SetTableIndices(FloatTag(), farther.data()));
    }
}

/// Restriction, the transpose of `tent_of_parents`: sums the fine cells around each coarse one, weighted along each
/// axis by 1, 3, 3 and 1.
template <int Axes>
HWY_INLINE Floats tent_of_children(const float* first, Vec3i stride) {
    const auto tent = [](Floats a, Floats b, Floats c, Floats d) { return (a + d) + all(3) * (b + c); };
    const auto layer = [&](const float* at) {
        return tent(load(at - stride.y), load(at), load(at + stride.y), load(at + 2 * stride.y));
    };
    const auto row = [&](const float* at) {
        return Axes == 2 ? layer(at)
                         : tent(layer(at - stride.z), layer(at), layer(at + stride.z), layer(at + 2 * stride.z));
    };
    const auto split = [&](const float* at, Floats& even, Floats& odd) {
        std::array<float, 2 * lanes> both;
        store(row(at), both.data());
        store(row(at + lanes), both.data() + lanes);
        hn::LoadInterleaved2(FloatTag(), both.data(), even, odd);
    };
    std::array<Floats, 4> columns;
    split(first - 1, columns[0], columns[1]);
    split(first + 1, columns[2], columns[3]);
    return tent(columns[0], columns[1], columns[2], columns[3]);
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
