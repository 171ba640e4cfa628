// High-order semi-Lagrangian advection in one pass, on a dense block of values. A path is traced by the first two terms
// of its Taylor series. The field is interpolated quadratically about the sample nearest to the path's start, with a
// cubic term along each axis (after Leonard 1979). Without that term, ripples would trail every sharp edge. Included
// once for each instruction set.
#if defined(MOTE_FLUID_SOLVER_CUBIC_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MOTE_FLUID_SOLVER_CUBIC_INL_H
#undef MOTE_FLUID_SOLVER_CUBIC_INL_H
#else
#define MOTE_FLUID_SOLVER_CUBIC_INL_H
#endif

#include "fluid/solver/grid.h"
#include "simd/simd_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

/// The face velocities around a vector of cells. It reads one cell beyond them on every side.
template <int Axes>
struct LocalFlow {
    std::array<const float*, 3> faces;  ///< The first cell's low faces.
    Vec3i stride;

    /// The velocity on the low faces across `axis`, or at the centres.
    HWY_INLINE Floats3 velocity(int axis) const {
        return {component(0, axis), component(1, axis), Axes == 3 ? component(2, axis) : all(0)};
    }

    /// At the centres: the derivative along the axis `across` of the velocity along the axis `along`.
    HWY_INLINE Floats derivative(int along, int across) const {
        if (along >= Axes || across >= Axes) {
            return all(0);
        }
        const float* const at = faces[along];
        return along == across ? load(at + stride[along]) - load(at)
                               : all(0.25F) * (both(along, at + stride[across]) - both(along, at - stride[across]));
    }

    /// (u · ∇) u at the centres, which is what bends a path.
    HWY_INLINE Floats3 convection() const {
        const Floats3 own = velocity(Layout::centres);
        const auto of = [&](int along) {
            return dot(own, {derivative(along, 0), derivative(along, 1), derivative(along, 2)});
        };
        return {of(0), of(1), of(2)};
    }

    HWY_INLINE Floats3 curl() const {
        return {derivative(2, 1) - derivative(1, 2), derivative(0, 2) - derivative(2, 0),
                derivative(1, 0) - derivative(0, 1)};
    }

private:
    HWY_INLINE Floats both(int along, const float* at) const { return load(at) + load(at + stride[along]); }

    HWY_INLINE Floats component(int along, int axis) const {
        const float* const at = faces[along];
        return along == axis             ? load(at)
               : axis == Layout::centres ? all(0.5F) * both(along, at)
                                         : all(0.25F) * (both(along, at) + both(along, at - stride[axis]));
    }
};

/// The offset to where the fluid was `seconds` ago. In very strong shear the series would diverge, so its second term
/// is held to half of the first.
HWY_INLINE Floats3 departure(const Floats3& velocity, const Floats3& convection, float seconds) {
    const Floats3 straight = all(-seconds) * velocity;
    const Floats limit = all(0.5F) * greater(greater(hn::Abs(straight.x), hn::Abs(straight.y)), hn::Abs(straight.z));
    const Floats3 bend = all(seconds * seconds / 2) * convection;
    return straight + lesser(greater(bend, {hn::Neg(limit), hn::Neg(limit), hn::Neg(limit)}), {limit, limit, limit});
}

HWY_INLINE Floats3 nearest_whole(const Floats3& position) {
    return floor(position + all(Vec3::all(0.5F)));
}

/// Interpolates from the 9 or 27 samples around a node, and one more in each direction along each axis.
template <int Axes>
class CubicStencil {
public:
    /// `node` is in whole cells from each lane's own cell, and `fraction`, from -1 to 1, goes on from there.
    HWY_INLINE CubicStencil(const Floats3& node, const Floats3& fraction, Vec3i stride)
        : fraction_(fraction),
          stride_(stride),
          shifts_(hn::Add(hn::ConvertTo(IntTag(), node.x + node.y * all(static_cast<float>(stride.y))),
                          hn::Mul(hn::ConvertTo(IntTag(), node.z), hn::Set(IntTag(), stride.z)))) {}

    /// For a field that has every sample of the stencil.
    struct Unbounded {
        static HWY_INLINE const float* held(const float* address) { return address; }
        static HWY_INLINE Floats where_cubic(int /*axis*/, Floats term) { return term; }
    };

    /// `own` points to the first lane's cell. If `IsLimited`, the result stays within the values at the corners of the
    /// cell that holds the position, so that it makes no new extreme.
    template <bool IsLimited, class Bounds = Unbounded>
    HWY_INLINE Floats sample(const float* own, const Bounds& bounds = {}) const {
        const Values values = fetch(own, bounds);
        Floats result = reduce(values, [](Floats before, Floats middle, Floats after, Floats t) {
            const Floats half = all(0.5F) * t;
            return middle + half * ((after - before) + t * ((after - middle) + (before - middle)));
        });
        const std::array fractions{fraction_.x, fraction_.y, fraction_.z};
        HWY_UNROLL(3)
        for (int axis = 0; axis < Axes; ++axis) {
            const int step = axis == 0 ? 1 : axis == 1 ? 3 : 9;
            const Floats middle = values[near / 2];
            const Floats before = values[near / 2 - step];
            const Floats after = values[near / 2 + step];
            const Floats far_before = values[near + 2 * axis];
            const Floats far_after = values[near + 2 * axis + 1];
            const Floats third = (far_after - far_before) - all(2) * (after - before);
            const Floats fourth = (far_after + far_before) - all(4) * (after + before) + all(6) * middle;
            const Floats t = fractions[axis];
            // The fourth difference leans the cubic toward the position, which damps what is too fine for the grid.
            const Floats lean = IsLimited ? hn::Abs(t) : all(damping) * hn::Abs(t) + all((1 - damping) / 2) * t * t;
            result = result + bounds.where_cubic(axis, all(1.F / 12) * (t * t - all(1)) * (t * third + lean * fourth));
        }
        if constexpr (!IsLimited) {
            return result;
        }
        const Floats low = reduce(values, [](Floats before, Floats middle, Floats after, Floats t) {
            return lesser(middle, hn::IfThenElse(t < all(0), before, after));
        });
        const Floats high = reduce(values, [](Floats before, Floats middle, Floats after, Floats t) {
            return greater(middle, hn::IfThenElse(t < all(0), before, after));
        });
        return lesser(greater(result, low), high);
    }

private:
    /// For a field that is not limited: 1 is the upwind cubic, and 0 the centred quartic. In 3D energy flows down to
    /// the finest scales, and must be taken out there; in 2D it does not.
    static constexpr float damping = Axes == 3 ? 0.6F : 0.1F;
    static constexpr int near = Axes == 3 ? 27 : 9;
    static constexpr int count = near + 2 * Axes;
    using Values = std::array<Floats, count>;

    /// Lanes whose nodes are shifted alike share plain loads. A smooth flow has few such groups, and gathers are slow.
    template <class Bounds>
    HWY_INLINE Values fetch(const float* own, const Bounds& bounds) const {
        std::array<std::int32_t, lanes> shifts;
        hn::StoreU(shifts_, IntTag(), shifts.data());
        const auto lanes_at = [&](int shift) {
            return hn::RebindMask(FloatTag(), hn::Eq(shifts_, hn::Set(IntTag(), shift)));
        };
        const auto value_at = [&](int shift, int slot) {
            if (slot >= near) {
                return load(bounds.held(own + shift + (slot % 2 == near % 2 ? -2 : 2) * stride_[(slot - near) / 2]));
            }
            return load(own + shift + slot % 3 - 1 + (slot / 3 % 3 - 1) * stride_.y +
                        (Axes == 3 ? (slot / 9 - 1) * stride_.z : 0));
        };
        Values values;
        HWY_UNROLL(33)
        for (int slot = 0; slot < count; ++slot) {
            values[slot] = value_at(shifts[0], slot);
        }
        for (unsigned left = lane_bits(hn::Not(lanes_at(shifts[0]))); left != 0;) {
            const int shift = shifts[hwy::Num0BitsBelowLS1Bit_Nonzero32(left)];
            const Mask group = lanes_at(shift);
            left &= ~lane_bits(group);
            HWY_UNROLL(33)
            for (int slot = 0; slot < count; ++slot) {
                values[slot] = hn::IfThenElse(group, value_at(shift, slot), values[slot]);
            }
        }
        return values;
    }

    /// Combines three values at a time, along x, then y, then z.
    template <class Combine>
    HWY_INLINE Floats reduce(const Values& values, const Combine& combine) const {
        const auto row = [&](int at) { return combine(values[at], values[at + 1], values[at + 2], fraction_.x); };
        const auto layer = [&](int at) { return combine(row(at), row(at + 3), row(at + 6), fraction_.y); };
        if constexpr (Axes == 2) {
            return layer(0);
        } else {
            return combine(layer(0), layer(9), layer(18), fraction_.z);
        }
    }

    Floats3 fraction_;
    Vec3i stride_;
    Ints shifts_;
};

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
