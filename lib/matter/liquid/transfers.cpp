// Between particles and the grid, by trilinear weights. A particle takes the change of the grid's velocity (FLIP; Zhu
// and Bridson 2005), and is drawn a little toward the velocity itself (PIC), which damps its noise.
#include <cstring>

#include "math/math.h"
#include "matter/liquid/liquid_grid.h"

namespace mote {
namespace {

/// A drop's place among the faces and the centres of a grid.
class DropStencil {
public:
    DropStencil(const LiquidGrid& grid, Vec3 position) : stride_(grid.layout.stride) {
        using Int4 = std::int32_t __attribute__((vector_size(16)));
        const Float4 place = float4(position - grid.corner.as<float>(), 1);
        const Int4 cell = __builtin_convertvector(place, Int4);
        const Int4 low = __builtin_convertvector(place - 0.5F, Int4);
        across_ = place - __builtin_convertvector(cell, Float4);
        between_ = place - 0.5F - __builtin_convertvector(low, Float4);
        first_ = grid.layout.index({low[0], low[1], low[2]});
        shifts_ = Vec3i{cell[0] - low[0], cell[1] - low[1], cell[2] - low[2]} * stride_;
        clearance = grid.clearances[grid.cube_of({cell[0], cell[1], cell[2]})];
    }

    /// Calls `visit(index, weights)` for four pairs of faces that are next to each other along x. The four weights are
    /// the first face's twice, and then the second's.
    template <int Axis, class Visit>
    void for_face_pairs(const Visit& visit) const {
        const float x = Axis == 0 ? across_[0] : between_[0];
        const float y = Axis == 1 ? across_[1] : between_[1];
        const float z = Axis == 2 ? across_[2] : between_[2];
        const int index = first_ + shifts_[Axis];
        const Float4 row{1 - x, 1 - x, x, x};
        const Float4 far = z * row;
        const Float4 near = row - far;
        visit(index, near - y * near);
        visit(index + stride_.y, y * near);
        visit(index + stride_.z, far - y * far);
        visit(index + stride_.y + stride_.z, y * far);
    }

    /// The weights of the eight centres around. Those behind a wall get none.
    std::array<Float4, 2> center_weights(const Touches& touches) const {
        const Float4 xs{0, 1, 0, 1};
        const Float4 ys{0, 0, 1, 1};
        const Float4 layer = (xs > 0 ? float4(between_[0]) : float4(1 - between_[0])) *
                             (ys > 0 ? float4(between_[1]) : float4(1 - between_[1]));
        std::array<Float4, 2> weights{(1 - between_[2]) * layer, between_[2] * layer};
        if (touches.count == 0) {
            return weights;
        }
        weights = {weights[0] + 1e-6F, weights[1] + 1e-6F};
        for (const Touch& touch : touches) {
            const Float4 heights =
                touch.distance - dot(touch.normal, xyz(between_)) + touch.normal.x * xs + touch.normal.y * ys;
            weights = {heights > 0 ? weights[0] : Float4{}, heights + touch.normal.z > 0 ? weights[1] : Float4{}};
        }
        const Float4 sum = weights[0] + weights[1];
        const float scale = 1 / ((sum[0] + sum[1]) + (sum[2] + sum[3]) + 1e-20F);
        return {scale * weights[0], scale * weights[1]};
    }

    template <class Visit>
    void for_centers(const std::array<Float4, 2>& weights, const Visit& visit) const {
#pragma GCC unroll 8
        for (int corner = 0; corner < 8; ++corner) {
            visit(first_ + (corner & 1) + (corner >> 1 & 1) * stride_.y + corner / 4 * stride_.z,
                  weights[corner / 4][corner % 4]);
        }
    }

    float clearance;  ///< No wall is nearer.

private:
    Vec3i stride_;
    Float4 across_;   ///< The fraction of the way through its cell.
    Float4 between_;  ///< The same, from one centre to the next.
    int first_;
    Vec3i shifts_;
};

Float4 load_pair(const float* at) {
    Float4 value;
    std::memcpy(&value, at, sizeof value);
    return value;
}

/// A wall farther than this hides no centre that matters.
constexpr float hiding_reach = 1.1F;

template <int Axis>
void splat_faces(const DropStencil& stencil, float momentum, float volume, float* faces) {
    const Float4 values{momentum, volume, momentum, volume};
    stencil.for_face_pairs<Axis>([&](int index, Float4 weights) {
        const Float4 sum = load_pair(faces + 2 * index) + weights * values;
        std::memcpy(faces + 2 * index, &sum, sizeof sum);
    });
}

/// The old velocity, and its change.
template <int Axis>
Vec2 sample_faces(const DropStencil& stencil, const LiquidGrid& grid) {
    Float4 sum{};
    stencil.for_face_pairs<Axis>([&, faces = grid.splat[Axis].data()](int index, Float4 weights) {
        sum += weights * load_pair(faces + 2 * index);
    });
    return {sum[0] + sum[2], sum[1] + sum[3]};
}

[[gnu::flatten]] void splat_block(const LiquidSubstep& substep, const DropBlock& block, LiquidGrid& grid) {
    const Touches none;
    for_each_drop(substep.drops, substep.bins.drops_in(block), [&](const Drop& drop) {
        const DropStencil stencil(grid, drop.position);
        const Vec3 momentum = drop.volume * (drop.velocity + substep.duration * drop.acceleration);
        splat_faces<0>(stencil, momentum.x, drop.volume, grid.splat[0].data());
        splat_faces<1>(stencil, momentum.y, drop.volume, grid.splat[1].data());
        splat_faces<2>(stencil, momentum.z, drop.volume, grid.splat[2].data());
        const std::array<Float4, 2> weights = stencil.clearance < hiding_reach
                                                  ? stencil.center_weights(substep.touches(drop.position, hiding_reach))
                                                  : stencil.center_weights(none);
        const Float4 color = drop.volume * float4(drop.color, 1);
        stencil.for_centers(
            weights, [&, colors = grid.colors.data()](int index, float weight) { colors[index] += weight * color; });
        if (drop.state == MatterMotion::State::fixed) {
            stencil.for_centers(
                weights, [&](int index, float weight) { grid.fixed[index] += weight * float4(momentum, drop.volume); });
        }
    });
}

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

[[gnu::flatten]] void move_block(const LiquidSubstep& substep, const DropBlock& block, const LiquidGrid& grid) {
    Touches touches;
    for_each_drop(substep.drops, substep.bins.drops_in(block), [&](Drop& drop) {
        if (drop.state == MatterMotion::State::fixed) {
            drop.position += substep.duration * drop.velocity;
            return;
        }
        const DropStencil stencil(grid, drop.position);
        const std::array samples{sample_faces<0>(stencil, grid), sample_faces<1>(stencil, grid),
                                 sample_faces<2>(stencil, grid)};
        const Vec3 old{samples[0].x, samples[1].x, samples[2].x};
        const Vec3 change{samples[0].y, samples[1].y, samples[2].y};
        const Vec3 own = drop.velocity + substep.duration * drop.acceleration;
        const float reach = std::max(
            hiding_reach, drop.radius + 0.5F +
                              substep.duration * std::sqrt(std::max(dot(own, own), dot(old + change, old + change))));
        touches.count = 0;
        if (stencil.clearance < reach) {
            touches = substep.touches(drop.position, reach);
        }
        Float4 correction{};
        Float4 color{};
        stencil.for_centers(stencil.center_weights(touches), [&](int index, float weight) {
            correction += weight * grid.correction[index];
            color += weight * grid.colors[index];
        });
        // A drop above the surface falls freely, or it would hover there.
        const float support = smoothstep((correction[3] - 0.2F) * 5);
        const Vec3 kick = old + change - own;
        drop.churn = std::max(drop.churn, support * (length(kick) - substep.duration * length(drop.acceleration)));
        drop.velocity = own + support * change + substep.pic * (old - own);
        if (substep.mixing > 0 && color[3] > 0) {
            drop.color += substep.mixing * (xyz(color) / color[3] - drop.color);
        }
        move_within(substep, touches, 1 - support,
                    substep.duration * (drop.velocity + support * (old + change - drop.velocity)) + xyz(correction),
                    drop);
    });
}

}  // namespace

void splat_drops(const LiquidSubstep& substep, const LiquidIsland& island, LiquidGrid& grid) {
    // Blocks of one parity are too far apart to share a cell, so each cell takes its terms in a fixed order.
    std::array<std::vector<const DropBlock*>, 8> by_parity;
    bool has_fixed = false;
    for (const std::uint32_t index : island.blocks) {
        const DropBlock& block = substep.bins.blocks[index];
        by_parity[block.coordinates.x % 2 + block.coordinates.y % 2 * 2 + block.coordinates.z % 2 * 4].push_back(
            &block);
        has_fixed = has_fixed || block.has_fixed;
    }
    parallel_for(5, [&](std::size_t which) {
        if (which < 2) {
            (which == 0 ? grid.colors : grid.fixed).assign(which == 0 || has_fixed ? grid.layout.count : 0, Float4{});
        } else {
            grid.splat[which - 2].resize(2 * grid.layout.count);
            grid.splat[which - 2].fill(0);
        }
    });
    for (const std::vector<const DropBlock*>& blocks : by_parity) {
        parallel_for(blocks.size(), [&](std::size_t index) { splat_block(substep, *blocks[index], grid); });
    }
}

void move_drops(const LiquidSubstep& substep, const LiquidIsland& island, const LiquidGrid& grid) {
    parallel_for(island.blocks.size(),
                 [&](std::size_t index) { move_block(substep, substep.bins.blocks[island.blocks[index]], grid); });
}

void move_spray(const LiquidSubstep& substep, std::span<const SortItem> which) {
    for_each_drop(substep.drops, which, [&](Drop& drop) {
        drop.velocity += substep.duration * drop.acceleration;
        const Vec3 move = substep.duration * drop.velocity;
        const bool asks = drop.state == MatterMotion::State::free;
        move_within(substep, asks ? substep.touches(drop.position, drop.radius + length(move)) : Touches{}, 1, move,
                    drop);
    });
}

}  // namespace mote
