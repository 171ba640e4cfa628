// Loops over a grid, a vector at a time. Included once for each instruction set.
#if defined(MOTE_FLUID_SOLVER_ROWS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MOTE_FLUID_SOLVER_ROWS_INL_H
#undef MOTE_FLUID_SOLVER_ROWS_INL_H
#else
#define MOTE_FLUID_SOLVER_ROWS_INL_H
#endif

#include "fluid/solver/grid.h"
#include "os/parallel.h"
#include "simd/simd_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

/// Rows for each task: enough to be worth a thread's while, where each cell is `cost` times the usual work. Tasks are
/// alike and even in number, so that two threads each keep to their own half of every field.
HWY_INLINE std::size_t rows_per_task(Vec3i extent, std::size_t cost = 1) {
    constexpr std::size_t cells_per_task = 20'000;
    const std::size_t rows = static_cast<std::size_t>(extent.y) * extent.z;
    const std::size_t tasks = chunk_count(cost * rows * Layout::whole_vectors(extent.x), cells_per_task);
    return tasks <= 1 ? rows : chunk_count(rows, tasks + tasks % 2);
}

/// Calls `body(index, cell)` for the first cell of each vector. Rows run on to a multiple of the widest vector.
template <class Body>
HWY_INLINE void visit_rows(const Layout& layout, Vec3i extent, Chunk rows, const Body& body) {
    const int width = Layout::whole_vectors(extent.x);
    Vec3i cell{0, static_cast<int>(rows.begin) % extent.y, static_cast<int>(rows.begin) / extent.y};
    for (std::size_t row = rows.begin; row < rows.end; ++row) {
        const int start = layout.index(cell);
        const Vec2i span = layout.spans != nullptr ? layout.spans[row] : Vec2i{0, width};
        for (int x = span.x; x < span.y; x += static_cast<int>(lanes)) {
            body(start + x, Vec3i{x, cell.y, cell.z});
        }
        cell = cell.y + 1 == extent.y ? Vec3i{0, 0, cell.z + 1} : Vec3i{0, cell.y + 1, cell.z};
    }
}

/// `body` should hold its pointers by value. Each task copies it, so that they can stay in registers.
template <class Body>
void for_vectors(const Layout& layout, Vec3i extent, const Body& body, std::size_t cost = 1) {
    const std::size_t rows = static_cast<std::size_t>(extent.y) * extent.z;
    parallel_chunks(rows, rows_per_task(extent, cost), [&](Chunk chunk) HWY_FLATTEN {
        const Body own = body;
        visit_rows(layout, extent, chunk, own);
    });
}

/// Calls `body(window, rows)` for all rows of all windows, in parallel.
template <class Body>
void for_window_rows(std::span<const Window> windows, const Body& body) {
    constexpr std::size_t windows_per_task = 16;
    const auto rows_of = [](const Window& one) {
        return static_cast<std::size_t>(one.layout.size.y) * one.layout.size.z;
    };
    if (windows.size() == 1) {
        parallel_chunks(rows_of(windows[0]), rows_per_task(windows[0].layout.size),
                        [&](Chunk rows) { body(windows[0], rows); });
        return;
    }
    parallel_chunks(windows.size(), windows_per_task, [&](Chunk chunk) {
        for (const Window& window : windows.subspan(chunk.begin, chunk.size())) {
            body(window, Chunk{0, 0, rows_of(window)});
        }
    });
}

/// Calls `body(index, cell of the domain)` for the first cell of each vector in the windows.
template <class Body>
void for_vectors(std::span<const Window> windows, const Body& body) {
    for_window_rows(windows, [&](const Window& window, Chunk rows) HWY_FLATTEN {
        const Body own = body;
        visit_rows(window.layout, window.layout.size, rows,
                   [&](int index, Vec3i cell) { own(index, window.origin + cell); });
    });
}

/// Stores `value` only if it differs from memory, so that other cores may keep their cached copies.
HWY_INLINE void update(Floats value, float* to) {
    if (!hn::AllTrue(FloatTag(), value == load(to))) {
        store(value, to);
    }
}

/// Adds up what `body` returns for all cells, in an order that does not depend on threads or the width of vectors.
template <class Body>
double sum_vectors(const Layout& layout, const Body& body) {
    const std::size_t rows = static_cast<std::size_t>(layout.size.y) * layout.size.z;
    std::vector<std::array<float, widest_lanes>> parts(chunk_count(rows, rows_per_task(layout.size)));
    parallel_chunks(rows, rows_per_task(layout.size), [&](Chunk chunk) HWY_FLATTEN {
        const Body own = body;
        std::array<float, widest_lanes> sums{};
        visit_rows(layout, layout.size, chunk, [&](int index, Vec3i cell) {
            float* const sum = &sums[lanes == widest_lanes ? 0 : cell.x % widest_lanes];
            store(load(sum) + own(index, cell), sum);
        });
        parts[chunk.index] = sums;
    });
    double total = 0;
    for (const std::array<float, widest_lanes>& sums : parts) {
        for (const float sum : sums) {
            total += sum;
        }
    }
    return total;
}

/// Multiplies by `kept`, and flushes tiny values to zero before they become denormal and slow.
HWY_INLINE Floats faded(Floats value, float kept) {
    return hn::IfThenElseZero(all(1e-9F) < hn::Abs(value), all(kept) * value);
}

/// The x coordinate of each lane, in the vector that starts at `cell`.
HWY_INLINE Floats columns_from(Vec3i cell) {
    return lane_numbers() + all(static_cast<float>(cell.x));
}

/// Returns `value`, with zero in the lanes beyond a row's end.
HWY_INLINE Floats within(int width, Vec3i cell, Floats value) {
    return hn::IfThenElseZero(columns_from(cell) < all(static_cast<float>(width)), value);
}

/// The sum of each cell's 4 or 6 face neighbours.
template <int Axes>
HWY_INLINE Floats sum_around(const float* at, Vec3i stride) {
    const Floats flat = (load(at - 1) + load(at + 1)) + (load(at - stride.y) + load(at + stride.y));
    if constexpr (Axes == 2) {
        return flat;
    } else {
        return flat + (load(at - stride.z) + load(at + stride.z));
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
