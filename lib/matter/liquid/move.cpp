// From the grid to particles, and their motion. A particle takes the change of the grid's velocity (FLIP; Zhu and
// Bridson 2005), and is drawn a little toward the velocity itself (PIC), which damps its noise.
#include "matter/liquid/batch_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

/// Moves a drop by `move`, but keeps it its radius away from the walls. `exposure` is 1 for a drop that the grid does
/// not hold, and which so rubs on the wall by itself.
void move_within(const LiquidSubstep& substep, const Touches& touches, float exposure, Vec3 move, Drop& drop) {
    for (int pass = 0; pass < (touches.count > 1 ? 3 : 1); ++pass) {
        for (const Touch& touch : touches) {
            const Vec3 relative = move - substep.duration * touch.velocity;
            const float depth = std::min(drop.radius, touch.distance + 0.1F * drop.radius) - touch.distance -
                                dot(relative, touch.normal);
            if (depth > 0) {
                const Vec3 own = drop.velocity - touch.velocity;
                const Vec3 sliding = own - std::min(dot(own, touch.normal), 0.F) * touch.normal;
                const Vec3 rubbed = resolve_contact(own, touch.normal, 0, *substep.walls[touch.solid]->surface()) /
                                    (1 + substep.viscosity / (drop.radius * drop.radius));
                const Vec3 lost = exposure * (rubbed - sliding);
                drop.velocity = touch.velocity + sliding + lost;
                move += depth * touch.normal + substep.duration * (lost - dot(lost, touch.normal) * touch.normal);
            }
        }
    }
    drop.position += move;
}

/// Interpolates four items that are `up` and `back` apart.
HWY_INLINE Float4 blend_four(const float* first, std::ptrdiff_t up, std::ptrdiff_t back, float y, float z) {
    const auto along_y = [&](const float* at)
                             HWY_ATTR { return load_four(at) + y * (load_four(at + up) - load_four(at)); };
    const Float4 near = along_y(first);
    return near + z * (along_y(first + back) - near);
}

class alignas(64) BatchMover {
public:
    BatchMover(const LiquidSubstep& substep, const LiquidGrid& grid) : substep_(substep), grid_(grid) {}

    HWY_INLINE void move(std::span<const SortItem> items, std::size_t begin) {
        batch_.take(substep_, grid_, items, begin);
        for (std::size_t slot = 0; slot < batch_size; ++slot) {
            sample(slot);
        }
        for (std::size_t slot = 0; slot < batch_size; slot += lanes) {
            update(slot);
        }
        for (std::size_t slot = 0; slot < batch_.count; ++slot) {
            finish(slot);
        }
    }

private:
    HWY_INLINE Float4 at_centers(const std::vector<Float4>& values, std::size_t slot) const {
        const float* const first = reinterpret_cast<const float*>(&values[batch_.center[slot]]);
        const auto side = [&](const float* at) HWY_ATTR {
            return blend_four(at, 4 * stride_.y, 4 * stride_.z, batch_.between[1][slot], batch_.between[2][slot]);
        };
        const Float4 low = side(first);
        return low + batch_.between[0][slot] * (side(first + 4) - low);
    }

    /// Far enough for any move that the drop may make.
    Touches touches_of(std::size_t slot, float distance) const {
        return substep_.touches(xyz(batch_.position[slot]),
                                std::max(DropBatch::hiding_reach, batch_.drops[slot]->radius + distance));
    }

    HWY_INLINE void sample(std::size_t slot) {
#pragma GCC unroll 3
        for (int axis = 0; axis < 3; ++axis) {
            pairs_[axis][slot] =
                blend_four(grid_.splat[axis].data() + 2 * batch_.faces[axis][slot], 2 * stride_.y, 2 * stride_.z,
                           batch_.fractions(axis, 1)[slot], batch_.fractions(axis, 2)[slot]);
        }
        if (slot >= batch_.count || !batch_.may_be_hidden(grid_, slot)) {
            correction_[slot] = at_centers(grid_.correction, slot);
            colors_[slot] = substep_.mixing > 0 ? at_centers(grid_.colors, slot) : Float4{};
            return;
        }
        correction_[slot] = colors_[slot] = Float4{};
        batch_.for_visible_centers(grid_, slot, touches_of(slot, 0), [&](int index, float weight) HWY_ATTR {
            correction_[slot] += weight * grid_.correction[index];
            colors_[slot] += weight * grid_.colors[index];
        });
    }

    HWY_INLINE void update(std::size_t slot) {
        std::array<Floats, 3> olds;
        std::array<Floats, 3> changes;
        for (int axis = 0; axis < 3; ++axis) {
            const auto [first, last] = load(pairs_[axis], slot);
            const Floats fraction = load(&batch_.fractions(axis, 0)[slot]);
            olds[axis] = first.x + fraction * (first.z - first.x);
            changes[axis] = first.y + fraction * (last - first.y);
        }
        const Floats3 old{olds[0], olds[1], olds[2]};
        const Floats3 change{changes[0], changes[1], changes[2]};
        const auto [start, churn] = load(batch_.velocity, slot);
        const auto [displacement, fill] = load(correction_, slot);
        const Floats3 gain = all(substep_.duration) * load(batch_.acceleration, slot).vector;
        const Floats3 own = start + gain;
        // A drop above the surface falls freely, or it would hover there.
        const Floats support = smoothstep((fill - all(0.2F)) * all(5));
        const Floats3 kick = old + change - own;
        const Floats3 velocity = own + support * change + all(substep_.pic) * (old - own);
        store({velocity, greater(churn, support * (hn::Sqrt(dot(kick, kick)) - hn::Sqrt(dot(gain, gain))))},
              batch_.velocity, slot);
        const Floats3 move = all(substep_.duration) * (velocity + support * (old + change - velocity)) + displacement;
        store({move, all(0)}, moves_, slot);
        store(hn::Sqrt(dot(move, move)), &distances_[slot]);
        store(support, &support_[slot]);
    }

    HWY_INLINE void finish(std::size_t slot) {
        Drop& drop = *batch_.drops[slot];
        if (drop.state == MatterMotion::State::fixed) {
            drop.position += substep_.duration * drop.velocity;
            return;
        }
        store_four(batch_.velocity[slot], &drop.velocity);
        if (substep_.mixing > 0 && colors_[slot][3] > 0) {
            const Float4 own = load_four(&drop.color);
            store_four(own + Float4{1, 1, 1, 0} * substep_.mixing * (colors_[slot] / colors_[slot][3] - own),
                       &drop.color);
        }
        const CubeWalls* const walls = batch_.walls_of(grid_, slot);
        const Vec3 offset = walls != nullptr ? batch_.offset_of(grid_, slot) : Vec3{};
        if (distances_[slot] > CubeWalls::reach - drop.radius ||
            (walls != nullptr &&
             any_below(min(walls->heights(offset), walls->heights(offset + xyz(moves_[slot]))), drop.radius))) {
            move_within(substep_, touches_of(slot, distances_[slot]), 1 - support_[slot], xyz(moves_[slot]), drop);
        } else {
            store_four(batch_.position[slot] + moves_[slot], &drop.position);
        }
    }

    DropBatch batch_;
    /// The old velocity and its change, on two faces that are next to each other along x.
    std::array<BatchOf<Float4>, 3> pairs_;
    BatchOf<Float4> correction_;
    BatchOf<Float4> colors_;
    BatchOf<Float4> moves_;
    BatchOf<float> distances_;
    BatchOf<float> support_;
    const LiquidSubstep& substep_;
    const LiquidGrid& grid_;
    Vec3i stride_ = grid_.layout.stride;
};

void move_block(const LiquidSubstep& substep, const DropBlock& block, const LiquidGrid& grid) {
    const std::span<const SortItem> items = substep.bins.drops_in(block);
    BatchMover mover(substep, grid);
    for (std::size_t begin = 0; begin < items.size(); begin += batch_size) {
        mover.move(items, begin);
    }
}

void move_spray(const LiquidSubstep& substep, std::span<const SortItem> which) {
    for (const SortItem item : which) {
        Drop& drop = substep.drops[item.index];
        drop.velocity += substep.duration * drop.acceleration;
        const Vec3 move = substep.duration * drop.velocity;
        const bool is_free = drop.state == MatterMotion::State::free;
        move_within(substep, is_free ? substep.touches(drop.position, drop.radius + length(move)) : Touches{}, 1, move,
                    drop);
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(move_block);
HWY_EXPORT(move_spray);

void move_drops(const LiquidSubstep& substep, const LiquidIsland& island, const LiquidGrid& grid) {
    parallel_for(island.blocks.size(), [&](std::size_t index) {
        HWY_DYNAMIC_DISPATCH(move_block)(substep, substep.bins.blocks[island.blocks[index]], grid);
    });
}

void move_spray(const LiquidSubstep& substep, std::span<const SortItem> which) {
    HWY_DYNAMIC_DISPATCH(move_spray)(substep, which);
}

}  // namespace mote
#endif
