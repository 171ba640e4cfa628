// A batch of drops and their places in a grid. Arithmetic runs across the batch in vectors, and only the reading and
// writing of cells goes drop by drop. Included once for each instruction set.
#if defined(MOTE_MATTER_LIQUID_BATCH_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MOTE_MATTER_LIQUID_BATCH_INL_H
#undef MOTE_MATTER_LIQUID_BATCH_INL_H
#else
#define MOTE_MATTER_LIQUID_BATCH_INL_H
#endif

#include <cstring>

#include "matter/liquid/liquid_grid.h"
#include "simd/simd_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

constexpr std::size_t batch_size = 2 * widest_lanes;

template <class T>
using BatchOf = std::array<T, batch_size>;

/// A vector and a number, for each lane.
struct Quads {
    Floats3 vector;
    Floats number;
};

HWY_INLINE Quads load(const BatchOf<Float4>& from, std::size_t slot) {
    Quads quads;
    hn::LoadInterleaved4(FloatTag(), reinterpret_cast<const float*>(&from[slot]), quads.vector.x, quads.vector.y,
                         quads.vector.z, quads.number);
    return quads;
}

HWY_INLINE void store(const Quads& quads, BatchOf<Float4>& to, std::size_t slot) {
    hn::StoreInterleaved4(quads.vector.x, quads.vector.y, quads.vector.z, quads.number, FloatTag(),
                          reinterpret_cast<float*>(&to[slot]));
}

HWY_INLINE Float4 load_four(const void* from) {
    Float4 value;
    std::memcpy(&value, from, sizeof value);
    return value;
}

HWY_INLINE void store_four(Float4 value, void* to) {
    std::memcpy(to, &value, sizeof value);
}

class alignas(64) DropBatch {
public:
    /// A wall farther than this hides no centre that matters.
    static constexpr float hiding_reach = 1.1F;

    /// Takes the drops of a block from item `begin` on.
    HWY_INLINE void take(const LiquidSubstep& substep, const LiquidGrid& grid, std::span<const SortItem> items,
                         std::size_t begin) {
        count = std::min(batch_size, items.size() - begin);
        for (std::size_t slot = 0; slot < batch_size; ++slot) {
            __builtin_prefetch(&substep.drops[items[std::min(begin + batch_size + slot, items.size() - 1)].index]);
            Drop* const drop = drops[slot] = &substep.drops[items[begin + std::min(slot, count - 1)].index];
            position[slot] = load_four(&drop->position);
            velocity[slot] = load_four(&drop->velocity);
            acceleration[slot] = load_four(&drop->acceleration);
        }
        for (std::size_t slot = 0; slot < batch_size; slot += lanes) {
            locate(grid, slot);
        }
    }

    /// The planes near a drop, or null if there are none.
    HWY_INLINE const CubeWalls* walls_of(const LiquidGrid& grid, std::size_t slot) const {
        const std::uint32_t number = grid.wall_numbers[cube_[slot]];
        return number != 0 ? &grid.cube_walls[number] : nullptr;
    }

    /// From the centre of a drop's cube.
    HWY_INLINE Vec3 offset_of(const LiquidGrid& grid, std::size_t slot) const {
        const Vec3 place = xyz(position[slot]) - grid.corner.as<float>();
        return place - LiquidGrid::cube_center(place.as<int>());
    }

    HWY_INLINE Vec3 between_of(std::size_t slot) const {
        return {between[0][slot], between[1][slot], between[2][slot]};
    }

    /// Whether a wall may stand between a drop and one of the eight centres around it.
    HWY_INLINE bool may_be_hidden(const LiquidGrid& grid, std::size_t slot) const {
        const CubeWalls* const walls = walls_of(grid, slot);
        return walls != nullptr &&
               any_below(walls->heights(offset_of(grid, slot) - between_of(slot)) + min(walls->normals[0], Float4{}) +
                             min(walls->normals[1], Float4{}) + min(walls->normals[2], Float4{}),
                         0);
    }

    /// Calls `visit(index, weight)` for those centres. The ones behind a wall give their weight to the rest.
    template <class Visit>
    HWY_INLINE void for_visible_centers(const LiquidGrid& grid, std::size_t slot, const Touches& touches,
                                        const Visit& visit) const {
        const Vec3 fraction = between_of(slot);
        const Float4 xs{0, 1, 0, 1};
        const Float4 ys{0, 0, 1, 1};
        const Float4 layer = (xs > 0 ? float4(fraction.x) : float4(1 - fraction.x)) *
                             (ys > 0 ? float4(fraction.y) : float4(1 - fraction.y));
        std::array<Float4, 2> weights{(1 - fraction.z) * layer + 1e-6F, fraction.z * layer + 1e-6F};
        for (const Touch& touch : touches) {
            const Float4 heights =
                touch.distance - mote::dot(touch.normal, fraction) + touch.normal.x * xs + touch.normal.y * ys;
            weights = {heights > 0 ? weights[0] : Float4{}, heights + touch.normal.z > 0 ? weights[1] : Float4{}};
        }
        const Float4 sum = weights[0] + weights[1];
        const float scale = 1 / ((sum[0] + sum[1]) + (sum[2] + sum[3]) + 1e-20F);
        for (int corner = 0; corner < 8; ++corner) {
            visit(center[slot] + mote::dot(Vec3i{corner & 1, corner >> 1 & 1, corner / 4}, grid.layout.stride),
                  scale * weights[corner / 4][corner % 4]);
        }
    }

    /// How far a drop is from one face across `axis` to the next, along `direction`.
    HWY_INLINE const BatchOf<float>& fractions(int axis, int direction) const {
        return (axis == direction ? across : between)[direction];
    }

    // A `Drop`, four numbers at a time. Beyond `count`, the last is repeated.
    BatchOf<Float4> position;
    BatchOf<Float4> velocity;
    BatchOf<Float4> acceleration;

    std::array<BatchOf<float>, 3> across;   ///< The fraction of the way through its cell.
    std::array<BatchOf<float>, 3> between;  ///< The same, from one centre to the next.
    // The indices of the lowest of the eight centres around it, and of the eight faces across each axis.
    BatchOf<std::int32_t> center;
    std::array<BatchOf<std::int32_t>, 3> faces;

    BatchOf<Drop*> drops;
    std::size_t count = 0;

private:
    HWY_INLINE void locate(const LiquidGrid& grid, std::size_t slot) {
        const auto whole = [](int value) HWY_ATTR { return hn::Set(IntTag(), value); };
        const Floats3 place = load(position, slot).vector - all(grid.corner.as<float>());
        const std::array places{place.x, place.y, place.z};
        const Vec3i cube_strides{1, grid.cubes.x, grid.cubes.x * grid.cubes.y};
        std::array<Ints, 3> shifts;
        Ints first = whole(grid.layout.first);
        Ints cube = whole(0);
        for (int axis = 0; axis < 3; ++axis) {
            const Ints cell = hn::ConvertTo(IntTag(), places[axis]);
            const Ints low = hn::ConvertTo(IntTag(), places[axis] - all(0.5F));
            store(places[axis] - hn::ConvertTo(FloatTag(), cell), &across[axis][slot]);
            store(places[axis] - all(0.5F) - hn::ConvertTo(FloatTag(), low), &between[axis][slot]);
            shifts[axis] = (cell - low) * whole(grid.layout.stride[axis]);
            first = first + low * whole(grid.layout.stride[axis]);
            cube = cube + hn::ShiftRight<1>(cell) * whole(cube_strides[axis]);
        }
        for (int axis = 0; axis < 3; ++axis) {
            hn::StoreU(first + shifts[axis], IntTag(), &faces[axis][slot]);
        }
        hn::StoreU(first, IntTag(), &center[slot]);
        hn::StoreU(cube, IntTag(), &cube_[slot]);
    }

    BatchOf<std::int32_t> cube_;
};

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
