// SIMD kernels for advection on a dense grid. The semi-Lagrangian and MacCormack schemes trace paths with one Euler
// step, and interpolate bilinearly in 2D and trilinearly in 3D.
#include "fluid/solver/advection.h"

#include "base/assert.h"

#include "fluid/solver/cubic_inl.h"
#include "fluid/solver/rows_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

/// The interpolation stencil: a field's 4 or 8 samples around each lane's position. Samples lie at whole numbers.
template <int Axes>
class Surround {
public:
    /// The field is on the faces across `axis`, or at the cell centres. Positions are clamped to its ghost cells.
    HWY_INLINE Surround(const Layout& layout, int axis, const Floats3& wanted, const float* field) {
        const Vec3 last = layout.extent(axis).as<float>() - Vec3::all(1.F / 1024);
        const Floats3 position = lesser(greater(wanted, all(Vec3::all(-1))), all(last));
        const Floats3 low = floor(position);
        fraction_ = position - low;
        Ints index = hn::ConvertTo(IntTag(), low.x + low.y * all(static_cast<float>(layout.stride.y)));
        if constexpr (Axes == 3) {
            index = hn::Add(index, hn::Mul(hn::ConvertTo(IntTag(), low.z), hn::Set(IntTag(), layout.stride.z)));
        }
        // In a smooth flow, adjacent lanes mostly sample adjacent cells, and then plain loads replace slow gathers.
        const float* const origin = field + layout.first;
        const int start = hn::GetLane(index);
        if (hn::AllTrue(IntTag(), hn::Eq(index, hn::Add(lane_numbers(IntTag()), hn::Set(IntTag(), start))))) {
            for_each_corner(layout, [&](int offset) { return load(origin + start + offset); });
        } else if (!pick_from_rows(layout, low, origin)) {
            for_each_corner(layout, [&](int offset) { return gather(origin + offset, index); });
        }
    }

    HWY_INLINE Floats blend() const {
        const auto between = [](Floats from, Floats to, Floats fraction) { return from + fraction * (to - from); };
        const auto layer = [&](int first) {
            return between(between(values_[first], values_[first + 1], fraction_.x),
                           between(values_[first + 2], values_[first + 3], fraction_.x), fraction_.y);
        };
        return Axes == 2 ? layer(0) : between(layer(0), layer(4 * (Axes - 2)), fraction_.z);
    }

    HWY_INLINE void find_bounds(float* minimum, float* maximum) const {
        Floats low = values_[0];
        Floats high = values_[0];
        HWY_UNROLL(8)
        for (int corner = 1; corner < (1 << Axes); ++corner) {
            low = lesser(low, values_[corner]);
            high = greater(high, values_[corner]);
        }
        store(low, minimum);
        store(high, maximum);
    }

private:
    template <class Fetch>
    HWY_INLINE void for_each_corner(const Layout& layout, const Fetch& fetch) {
        HWY_UNROLL(8)
        for (int corner = 0; corner < (1 << Axes); ++corner) {
            values_[corner] = fetch((corner & 1) + (corner / 2 & 1) * layout.stride.y + corner / 4 * layout.stride.z);
        }
    }

    /// Fetches the stencil with loads and selects. Returns false, having fetched nothing, if the lanes' cells are out
    /// of line by more than one along any axis.
    HWY_INLINE bool pick_from_rows(const Layout& layout, const Floats3& low, const float* origin) {
        const std::array cells{low.x - lane_numbers(), low.y, low.z};
        std::array<Mask, Axes> is_beyond;
        std::array<int, 3> farthest{};
        HWY_UNROLL(3)
        for (int axis = 0; axis < Axes; ++axis) {
            const Floats minimum = hn::MinOfLanes(FloatTag(), cells[axis]);
            if (!hn::AllFalse(FloatTag(), minimum + all(1) < cells[axis])) {
                return false;
            }
            is_beyond[axis] = minimum < cells[axis];
            // A row that no lane needs may lie outside the field, and must not be read.
            farthest[axis] = (hn::AllFalse(FloatTag(), is_beyond[axis]) ? 1 : 2) * layout.stride[axis];
            origin += static_cast<int>(hn::GetLane(minimum)) * layout.stride[axis];
        }
        const auto layer = [&](const float* first) {
            std::array<Floats, 6> rows;
            HWY_UNROLL(3)
            for (int row = 0; row < 3; ++row) {
                const float* const at = first + (row == 2 ? farthest[1] : row * layout.stride.y);
                rows[2 * row] = hn::IfThenElse(is_beyond[0], load(at + 1), load(at));
                rows[2 * row + 1] = hn::IfThenElse(is_beyond[0], load(at + 2), load(at + 1));
            }
            const auto pick = [&](int corner) { return hn::IfThenElse(is_beyond[1], rows[corner + 2], rows[corner]); };
            return std::array{pick(0), pick(1), pick(2), pick(3)};
        };
        if constexpr (Axes == 2) {
            values_ = layer(origin);
        } else {
            const std::array layers{layer(origin), layer(origin + layout.stride.z), layer(origin + farthest[2])};
            HWY_UNROLL(8)
            for (int corner = 0; corner < 8; ++corner) {
                values_[corner] =
                    hn::IfThenElse(is_beyond[2], layers[corner / 4 + 1][corner % 4], layers[corner / 4][corner % 4]);
            }
        }
        return true;
    }

    Floats3 fraction_;
    std::array<Floats, (1 << Axes)> values_;
};

/// Follows the velocity from a field's sample points for `seconds`, which is negative to trace upstream.
template <int Axes>
struct Tracer {
    Layout layout;
    std::array<const float*, 3> velocity;
    int axis;
    float seconds;

    HWY_INLINE Floats speed(int along, int index) const {
        const float* const at = velocity[along] + index;
        if (along == axis) {
            return load(at);
        }
        const Floats own = load(at) + load(at + layout.stride[along]);
        if (axis == Layout::centres) {
            return all(0.5F) * own;
        }
        const float* const before = at - layout.stride[axis];
        return all(0.25F) * (own + (load(before) + load(before + layout.stride[along])));
    }

    HWY_INLINE Surround<Axes> look(const float* field, int index, Vec3i cell) const {
        const Floats x = columns_from(cell) + all(seconds) * speed(0, index);
        const Floats y = all(static_cast<float>(cell.y)) + all(seconds) * speed(1, index);
        return {layout,
                axis,
                {x, y, Axes == 2 ? all(0) : all(static_cast<float>(cell.z)) + all(seconds) * speed(2, index)},
                field};
    }
};

template <int Axes>
void trace_back_in(const Tracer<Axes>& tracer, const float* field, float* result, std::array<Field, 2>* bounds) {
    const Vec3i extent = tracer.layout.extent(tracer.axis);
    float* const minimum = bounds != nullptr ? (*bounds)[0].data() : nullptr;
    float* const maximum = bounds != nullptr ? (*bounds)[1].data() : nullptr;
    for_vectors(tracer.layout, extent, [=](int index, Vec3i cell) {
        const Surround<Axes> around = tracer.look(field, index, cell);
        store(within(extent.x, cell, around.blend()), result + index);
        if (minimum != nullptr) {
            around.find_bounds(minimum + index, maximum + index);
        }
    });
}

template <int Axes>
void correct_in(const Tracer<Axes>& tracer, const float* field, const float* traced, float* minimum,
                const float* maximum) {
    const Vec3i extent = tracer.layout.extent(tracer.axis);
    for_vectors(tracer.layout, extent, [=](int index, Vec3i cell) {
        Floats value = load(minimum + index);
        // Where the limiter's bounds are equal, as in empty air, they fix the result, and the trace is skipped.
        if (!hn::AllTrue(FloatTag(), value == load(maximum + index))) {
            const Floats error = load(field + index) - tracer.look(traced, index, cell).blend();
            const Floats held = lesser(greater(load(traced + index) + all(0.5F) * error, value), load(maximum + index));
            value = hn::IfThenElse(value == load(maximum + index), value, held);
        }
        store(within(extent.x, cell, value), minimum + index);
    });
}

void trace_field(const Layout& layout, const Velocity& velocity, float seconds, int axis, const Field& field,
                 Field& result, std::array<Field, 2>* bounds) {
    const std::array parts{velocity[0].data(), velocity[1].data(), velocity[2].data()};
    if (layout.axes == 2) {
        trace_back_in<2>({layout, parts, axis, -seconds}, field.data(), result.data(), bounds);
    } else {
        trace_back_in<3>({layout, parts, axis, -seconds}, field.data(), result.data(), bounds);
    }
}

void correct_field(const Layout& layout, const Velocity& velocity, float seconds, int axis, const Field& field,
                   const Field& traced, std::array<Field, 2>& bounds) {
    const std::array parts{velocity[0].data(), velocity[1].data(), velocity[2].data()};
    if (layout.axes == 2) {
        correct_in<2>({layout, parts, axis, seconds}, field.data(), traced.data(), bounds[0].data(), bounds[1].data());
    } else {
        correct_in<3>({layout, parts, axis, seconds}, field.data(), traced.data(), bounds[0].data(), bounds[1].data());
    }
}

/// A field has one layer of ghosts, so next to them the interpolation is only quadratic.
struct GhostBounds {
    const float* first;
    const float* last;
    std::array<Mask, 3> is_inner;

    HWY_INLINE const float* held(const float* address) const { return std::clamp(address, first, last); }
    HWY_INLINE Floats where_cubic(int axis, Floats term) const { return hn::IfThenElseZero(is_inner[axis], term); }
};

template <int Axes>
void trace_cubic_in(const Layout& layout, const Velocity& velocity, float seconds, int axis, const float* field,
                    float* result) {
    const Vec3i extent = layout.extent(axis);
    const std::array parts{velocity[0].data(), velocity[1].data(), velocity[Axes - 1].data()};
    for_vectors(layout, extent, [=](int index, Vec3i cell) {
        const LocalFlow<Axes> flow{{parts[0] + index, parts[1] + index, parts[2] + index}, layout.stride};
        const Floats3 own{columns_from(cell), all(static_cast<float>(cell.y)), all(static_cast<float>(cell.z))};
        // The last faces have no cell, and so no derivatives.
        const Mask has_cell = all_at_most(own, all((layout.size - Vec3i::all(1)).as<float>()));
        const Floats3 convection = layout.holds(cell) ? select(has_cell, flow.convection(), all(Vec3{})) : all(Vec3{});
        const Floats3 offset =
            lesser(greater(departure(flow.velocity(axis), convection, seconds), all(Vec3::all(-1)) - own),
                   all(extent.as<float>()) - own);
        const Floats3 node =
            lesser(greater(nearest_whole(offset), all(Vec3{}) - own), all((extent - Vec3i::all(1)).as<float>()) - own);
        const CubicStencil<Axes> stencil(node, offset - node, layout.stride);
        const auto is_inner = [](Floats position, int count) {
            return hn::And(all(0) < position, position < all(static_cast<float>(count - 1)));
        };
        const GhostBounds bounds{field,
                                 field + layout.count - lanes,
                                 {is_inner(own.x + node.x, extent.x), is_inner(own.y + node.y, extent.y),
                                  is_inner(own.z + node.z, extent.z)}};
        store(within(extent.x, cell,
                     axis == Layout::centres ? stencil.template sample<true>(field + index, bounds)
                                             : stencil.template sample<false>(field + index, bounds)),
              result + index);
    });
}

void trace_cubic(const Layout& layout, const Velocity& velocity, float seconds, int axis, const Field& field,
                 Field& result) {
    (layout.axes == 2 ? trace_cubic_in<2> : trace_cubic_in<3>)(layout, velocity, seconds, axis, field.data(),
                                                               result.data());
}

void sample_faces(const Layout& layout, const Velocity& velocity, const Affine& world_from_cell, const Column3& points,
                  std::size_t first, std::size_t count, Column3& result, Column<float>& inside) {
    const Affines to_cells = all(world_from_cell.inverse());
    const Affines to_world = all(world_from_cell);
    for (std::size_t slot = 0; slot < count; slot += lanes) {
        Floats3 position = map_point(to_cells, load(points, first + slot));
        position.z = layout.axes == 2 ? all(0.5F) : position.z;
        const Mask is_inside =
            hn::And(all_at_most(all(Vec3{}), position), all_at_most(position, all(layout.size.as<float>())));
        const auto along = [&](int axis, Vec3 offset) {
            return layout.axes == 2 ? Surround<2>(layout, axis, position - all(offset), velocity[axis].data()).blend()
                                    : Surround<3>(layout, axis, position - all(offset), velocity[axis].data()).blend();
        };
        const Floats3 found{along(0, {0, 0.5F, 0.5F}), along(1, {0.5F, 0, 0.5F}),
                            layout.axes == 2 ? all(0) : along(2, {0.5F, 0.5F, 0})};
        store(select(is_inside, map_vector(to_world, found), all(Vec3{})), result, slot);
        store(hn::IfThenElseZero(is_inside, all(1)), &inside[slot]);
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(trace_field);
HWY_EXPORT(correct_field);
HWY_EXPORT(trace_cubic);
HWY_EXPORT(sample_faces);

void trace_back(const Layout& layout, const Velocity& velocity, float seconds, int axis, const Field& field,
                Field& result, std::array<Field, 2>* bounds) {
    MOTE_ASSERT(&field != &result && field.size() == layout.count && result.size() == layout.count);
    HWY_DYNAMIC_DISPATCH(trace_field)(layout, velocity, seconds, axis, field, result, bounds);
}

void correct(const Layout& layout, const Velocity& velocity, float seconds, int axis, const Field& field,
             const Field& traced, std::array<Field, 2>& bounds) {
    MOTE_ASSERT(traced.size() == layout.count && bounds[0].size() == layout.count && bounds[1].size() == layout.count);
    HWY_DYNAMIC_DISPATCH(correct_field)(layout, velocity, seconds, axis, field, traced, bounds);
}

void trace_back_cubic(const Layout& layout, const Velocity& velocity, float seconds, int axis, const Field& field,
                      Field& result) {
    MOTE_ASSERT(&field != &result && field.size() == layout.count && result.size() == layout.count);
    HWY_DYNAMIC_DISPATCH(trace_cubic)(layout, velocity, seconds, axis, field, result);
}

void sample_velocity(const Layout& layout, const Velocity& velocity, const Affine& world_from_cell,
                     const Column3& points, std::size_t first, std::size_t count, Column3& result,
                     Column<float>& inside) {
    HWY_DYNAMIC_DISPATCH(sample_faces)(layout, velocity, world_from_cell, points, first, count, result, inside);
}

}  // namespace mote
#endif
