// From particles to the grid, by trilinear weights: momentum to the faces, and colour and volume to the centres.
#include "matter/liquid/batch_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

/// Adds `value` to four items that are `up` and `back` apart, shared by the fractions `y` and `z`.
HWY_INLINE void spread(Float4 value, float y, float z, float* first, std::ptrdiff_t up, std::ptrdiff_t back) {
    const auto add = [](Float4 share, float* to) HWY_ATTR { store_four(load_four(to) + share, to); };
    const Float4 far = z * value;
    const Float4 near = value - far;
    add(near - y * near, first);
    add(y * near, first + up);
    add(far - y * far, first + back);
    add(y * far, first + up + back);
}

void splat_block(const LiquidSubstep& substep, const DropBlock& block, LiquidGrid& grid) {
    const std::span<const SortItem> items = substep.bins.drops_in(block);
    const Vec3i stride = grid.layout.stride;
    auto* const colors = reinterpret_cast<float*>(grid.colors.data());
    DropBatch batch;
    // Momentum and volume, for two faces that are next to each other along x.
    alignas(64) std::array<BatchOf<Float4>, 3> pairs;
    for (std::size_t begin = 0; begin < items.size(); begin += batch_size) {
        batch.take(substep, grid, items, begin);
        for (std::size_t slot = 0; slot < batch_size; slot += lanes) {
            const Floats volume = load(batch.position, slot).number;
            const Floats3 velocity =
                load(batch.velocity, slot).vector + all(substep.duration) * load(batch.acceleration, slot).vector;
            for (int axis = 0; const Floats speed : {velocity.x, velocity.y, velocity.z}) {
                const Floats high = load(&batch.fractions(axis, 0)[slot]) * volume;
                store({{(volume - high) * speed, volume - high, high * speed}, high}, pairs[axis++], slot);
            }
        }
        float* const faces[] = {grid.splat[0].data(), grid.splat[1].data(), grid.splat[2].data()};
        for (std::size_t slot = 0; slot < batch.count; ++slot) {
#pragma GCC unroll 3
            for (int axis = 0; axis < 3; ++axis) {
                spread(pairs[axis][slot], batch.fractions(axis, 1)[slot], batch.fractions(axis, 2)[slot],
                       faces[axis] + 2 * batch.faces[axis][slot], 2 * stride.y, 2 * stride.z);
            }
            const Drop& drop = *batch.drops[slot];
            Float4 color = load_four(&drop.color);
            color[3] = 1;
            color *= drop.volume;
            const bool is_hidden = batch.may_be_hidden(grid, slot);
            if (!is_hidden && drop.state == MatterMotion::State::free) {
                const Float4 high = batch.between[0][slot] * color;
                float* const first = colors + 4 * static_cast<std::ptrdiff_t>(batch.center[slot]);
                spread(color - high, batch.between[1][slot], batch.between[2][slot], first, 4 * stride.y, 4 * stride.z);
                spread(high, batch.between[1][slot], batch.between[2][slot], first + 4, 4 * stride.y, 4 * stride.z);
                continue;
            }
            batch.for_visible_centers(grid, slot,
                                      is_hidden ? substep.touches(drop.position, DropBatch::hiding_reach) : Touches{},
                                      [&](int index, float weight) HWY_ATTR {
                                          grid.colors[index] += weight * color;
                                          if (drop.state == MatterMotion::State::fixed) {
                                              grid.fixed[index] += weight * drop.volume * float4(drop.velocity, 1);
                                          } else if (grid.has_stairs) {
                                              grid.sliding[index] += weight * drop.volume * float4(drop.velocity, 1);
                                          }
                                      });
        }
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(splat_block);

void splat_drops(const LiquidSubstep& substep, const LiquidIsland& island, LiquidGrid& grid) {
    // Blocks of one parity are too far apart to share a cell, so each cell takes its terms in a fixed order.
    std::array<std::vector<const DropBlock*>, 8> by_parity;
    grid.has_fixed = false;
    for (const std::uint32_t index : island.blocks) {
        const DropBlock& block = substep.bins.blocks[index];
        by_parity[block.coordinates.x % 2 + block.coordinates.y % 2 * 2 + block.coordinates.z % 2 * 4].push_back(
            &block);
        grid.has_fixed = grid.has_fixed || block.has_fixed;
    }
    const std::array<std::pair<std::vector<Float4>*, bool>, 3> centers{
        {{&grid.colors, true}, {&grid.fixed, grid.has_fixed}, {&grid.sliding, grid.has_stairs}}};
    parallel_for(6, [&](std::size_t which) {
        if (which % 2 == 1) {
            grid.clear(grid.splat[which / 2], 0.F, true, 2);
        } else if (centers[which / 2].second) {
            grid.clear(*centers[which / 2].first, Float4{});
        }
    });
    for (const std::vector<const DropBlock*>& blocks : by_parity) {
        parallel_for(blocks.size(),
                     [&](std::size_t index) { HWY_DYNAMIC_DISPATCH(splat_block)(substep, *blocks[index], grid); });
    }
}

}  // namespace mote
#endif
