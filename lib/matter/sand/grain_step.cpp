// One substep of the grains. Two that overlap are pushed apart by a spring, and held from sliding by a second spring to
// their anchor, which slips at Coulomb's limit (Cundall and Strack 1979). The springs are measured between positions
// one substep ahead, as in position-based dynamics with small steps (Macklin and others 2019). That damps them, and
// needs only one vector from each neighbour. Walls are rigid. Grains do not roll, which stands for their corners.
//
// Real sand flows on down a slope that it would rest on. So friction falls with a grain's agitation, and a heap that is
// poured gently stands steeper than what a collapse leaves.
#include "matter/sand/grains.h"

#include "simd/simd_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

HWY_INLINE Floats3 load_lanes(const std::array<GroupLanes<float>, 3>& from, std::size_t lane) {
    return {load(&from[0][lane]), load(&from[1][lane]), load(&from[2][lane])};
}

/// 1 / √x within 0.2%, by one step of Newton's method. Unlike the CPU's own estimate, it is the same everywhere.
HWY_INLINE Floats rough_inverse_root(Floats x) {
    const Floats guess =
        hn::BitCast(FloatTag(), hn::Sub(hn::Set(IntTag(), 0x5f375a86), hn::ShiftRight<1>(hn::BitCast(IntTag(), x))));
    return guess * (all(1.5F) - (all(0.5F) * x * guess) * guess);
}

constexpr std::int32_t agitation_levels = 255;
// These four were chosen so that heaps and collapsing columns both match experiments.
constexpr float agitating_slip = 0.22F;  ///< The slip, in paces, at which a grain is fully agitated.
constexpr float agitation_rate = 1.5F;   ///< Over `GrainRules::frequency`.
constexpr float grain_weakening = 0.8F;  ///< The fraction of their friction that two agitated grains lose.
constexpr float wall_weakening = 0.45F;

constexpr float parting_speed = 0.05F;  ///< In paces, at which grains are eased out of an overlap.

HWY_INLINE Floats radius_in(Floats packed) {
    return hn::BitCast(FloatTag(), hn::AndNot(hn::Set(IntTag(), agitation_levels), hn::BitCast(IntTag(), packed)));
}

HWY_INLINE Floats level_in(Floats packed) {
    return hn::ConvertTo(FloatTag(), hn::And(hn::Set(IntTag(), agitation_levels), hn::BitCast(IntTag(), packed)));
}

HWY_INLINE Floats packed_state(const Grains& grains, std::size_t first) {
    const Ints level = hn::ConvertTo(IntTag(), all(agitation_levels) * load(grains.agitation.data() + first));
    return hn::Or(radius_in(load(grains.radius.data() + first)), hn::BitCast(FloatTag(), level));
}

HWY_INLINE void store_probes(float duration, const Grains& grains, std::size_t first, Float4* probes) {
    const Floats3 probe = load(grains.position, first) + all(duration) * load(grains.velocity, first);
    hn::StoreInterleaved4(probe.x, probe.y, probe.z, packed_state(grains, first), FloatTag(),
                          reinterpret_cast<float*>(probes + first));
}

/// A vector of grains.
class GrainLanes {
public:
    HWY_INLINE GrainLanes(const GrainRules& rules, const Grains& grains, std::size_t first)
        : rules_(rules),
          lane_(first % grains_per_group),
          position_(load(grains.position, first)),
          velocity_(load(grains.velocity, first)),
          radius_(radius_in(packed_state(grains, first))),
          level_(level_in(packed_state(grains, first))),
          probe_(position_ + all(rules.duration) * velocity_) {}

    /// `others` has the probes of the block's other grains.
    HWY_INLINE void meet(const Float4* others, ContactBlock& block, std::uint32_t& active) {
        constexpr float shear_stiffness = 0.5F;
        constexpr unsigned own_bits = (1U << lanes) - 1;
        const float stiffness = stiffest_contact * stiffest_contact / (rules_.duration * rules_.duration);
        Floats3 other;
        Floats packed;
        hn::LoadInterleaved4(FloatTag(), reinterpret_cast<const float*>(others + lane_), other.x, other.y, other.z,
                             packed);
        const Floats other_radius = radius_in(packed);
        const Floats3 offset = other - probe_;
        const Floats squared = dot(offset, offset);
        const Floats full = radius_ + other_radius;
        const Floats range = rules_.cohesion > 0 ? all(1 + cohesion_range) * full : all(1.0001F) * full;
        // Pairs that were apart and still are would change nothing.
        if (hn::AllFalse(FloatTag(), squared < range * range) && (active >> lane_ & own_bits) == 0) {
            return;
        }
        const Floats distance = hn::Sqrt(squared);
        const Floats per_squared = all(1) / (squared + all(1e-30F));
        const Floats rest = lesser(
            full, greater(load(&block.rest[lane_]) + all(parting_speed * rules_.pace * rules_.duration), distance));
        const Mask touches = distance < rest;
        const Floats overlap = hn::IfThenElseZero(touches, rest - distance);
        const Floats3 anchor = load_lanes(block.anchor, lane_);
        Floats3 shear = (dot(anchor, offset) * per_squared) * offset - anchor;
        const Floats stretch = dot(shear, shear);
        const Floats weakened = all(1) - all(grain_weakening / (2 * agitation_levels)) * (level_ + level_in(packed));
        const Floats limit = all(rules_.friction / shear_stiffness) * weakened * overlap;
        const Mask slips = limit * limit < stretch;
        const Floats shrink = rough_inverse_root(stretch);
        shear = hn::IfThenElse(slips, limit * shrink, all(1)) * shear;
        slip_ = slip_ + hn::IfThenElseZero(hn::And(slips, touches), stretch * shrink - limit);
        // An anchor that holds is left as it is, since its rounding would creep.
        const Floats3 kept =
            select(touches, select(hn::Or(slips, dot(anchor, anchor) == all(0)), offset - shear, anchor), all(Vec3{}));
        store(kept.x, &block.anchor[0][lane_]);
        store(kept.y, &block.anchor[1][lane_]);
        store(kept.z, &block.anchor[2][lane_]);
        store(rest, &block.rest[lane_]);
        active = (active & ~(own_bits << lane_)) | lane_bits(hn::Or(touches, rest < full)) << lane_;

        Floats pull = all(-stiffness) * overlap;
        if (rules_.cohesion > 0) {
            const Floats gap = greater(distance - rest, all(0)) / (all(cohesion_range) * full + all(1e-20F));
            pull = pull +
                   hn::IfThenElseZero(squared < range * range, all(rules_.cohesion) * greater(all(1) - gap, all(0)));
        }
        Floats3 push = (pull * (distance * per_squared)) * offset + all(shear_stiffness * stiffness) * shear;
        if (!rules_.has_one_radius) {
            const Floats other_mass = other_radius * other_radius * other_radius;
            push = ((other_mass + other_mass) / (other_mass + radius_ * radius_ * radius_ + all(1e-36F))) * push;
        }
        push_ = push_ + select(squared < range * range, push, all(Vec3{}));
        contacts_ = contacts_ + hn::IfThenElseZero(touches, all(1));
    }

    HWY_INLINE void accelerate(const Floats3& acceleration) {
        // One with very many contacts would be unstable, and so is made heavier.
        const Floats share = all(1) / greater(all(0.125F) * contacts_, all(1));
        slip_ = slip_ / greater(contacts_, all(1));
        start_velocity_ = velocity_;
        velocity_ = velocity_ + all(rules_.duration) * (acceleration + share * push_);
    }

    HWY_INLINE void meet(const WallBlock& wall, float elapsed) {
        const Floats3 normal = load_lanes(wall.normal, lane_);
        const Floats3 surface = load_lanes(wall.velocity, lane_);
        const Floats gap =
            dot(normal, position_) - load(&wall.offset[lane_]) - all(elapsed) * dot(normal, surface) - radius_;
        const Floats least = hn::IfThenElse(gap < all(-0.02F) * radius_, all(parting_speed * rules_.pace),
                                            greater(gap, all(0)) * all(-1 / rules_.duration));
        const Floats3 relative = velocity_ - surface;
        const Floats outward = dot(relative, normal);
        const Floats adhesion =
            hn::IfThenElseZero(gap < all(cohesion_range) * radius_, all(rules_.cohesion * rules_.duration));
        const Floats impulse = least - outward + adhesion;
        const Mask presses = all(0) < impulse;
        const Floats3 along = relative - outward * normal;
        const Floats slip = hn::Sqrt(dot(along, along));
        const Floats grip = (all(1) - all(wall_weakening / agitation_levels) * level_) * impulse;
        const Floats kept = hn::IfThenElseZero(load(&wall.static_friction[lane_]) * grip < slip,
                                               all(1) - load(&wall.friction[lane_]) * grip / slip);
        velocity_ = select(presses, surface + kept * along + least * normal, velocity_ - adhesion * normal);
        contacts_ = contacts_ + hn::IfThenElseZero(presses, all(1));
    }

    /// A pile of springs would ring for many seconds. So a slow grain that touches anything is slowed by a part of the
    /// net force on it (Cundall's local damping), and by a small dry friction that ends in exact rest.
    HWY_INLINE void settle(const Floats3& acceleration) {
        constexpr float local_damping = 0.5F;
        constexpr float slow = 0.3F;
        constexpr float stiction = 0.03F;
        const Floats speed = hn::Sqrt(dot(velocity_, velocity_));
        const Floats3 change = velocity_ - start_velocity_;
        const Floats weight = hn::Sqrt(dot(acceleration, acceleration)) + all(0.2F * rules_.cohesion);
        const Floats braking =
            greater(all(1) - speed * all(1 / (slow * rules_.pace)), all(0)) *
            (all(local_damping) * hn::Sqrt(dot(change, change)) + all(stiction * rules_.duration) * weight);
        velocity_ =
            hn::IfThenElse(all(0) < contacts_, hn::IfThenElseZero(braking < speed, all(1) - braking / speed), all(1)) *
            velocity_;
    }

    HWY_INLINE void finish(std::size_t first, Grains& grains, Float4* probes) {
        velocity_ = select(all(0) < load(grains.mobility.data() + first), velocity_, start_velocity_);
        position_ = position_ + all(rules_.duration) * velocity_;
        store(velocity_, grains.velocity, first);
        store(position_, grains.position, first);
        const Floats before = load(&grains.agitation[first]);
        const Floats stirring = lesser(slip_ * all(1 / (agitating_slip * rules_.pace * rules_.duration)), all(2));
        const Floats after =
            lesser(before + all(agitation_rate * rules_.frequency * rules_.duration) * (stirring - before), all(1));
        store(hn::IfThenElseZero(all(1e-6F) < after, after), &grains.agitation[first]);
        store_probes(rules_.duration, grains, first, probes);
    }

private:
    const GrainRules& rules_;
    std::size_t lane_;
    Floats3 position_;
    Floats3 velocity_;
    Floats radius_;
    Floats level_;  ///< Of agitation.
    Floats3 probe_;
    Floats3 start_velocity_ = all(Vec3{});
    Floats3 push_ = all(Vec3{});
    Floats contacts_ = all(0);
    Floats slip_ = all(0);  ///< How far its contacts slipped, in all.
};

void place_probes(float duration, Chunk chunk, const Grains& grains, Float4* probes) {
    for (std::size_t first = chunk.begin; first < chunk.end; first += lanes) {
        store_probes(duration, grains, first, probes);
    }
}

void step_grains(const GrainRules given, float elapsed, Chunk chunk, const Float4* probes, Float4* next_probes,
                 ChunkContacts& contacts, Grains& grains) {
    constexpr std::size_t most_blocks = 16;
    alignas(64) std::array<GroupLanes<Float4>, most_blocks> others;
    for (std::size_t group = 0, begin = chunk.begin; begin < chunk.end; ++group, begin += grains_per_group) {
        const std::span blocks(contacts.blocks.data() + contacts.starts[group],
                               contacts.starts[group + 1] - contacts.starts[group]);
        MOTE_ASSERT(blocks.size() <= most_blocks);
        for (std::size_t slot = 0; slot < blocks.size(); ++slot) {
            const std::size_t soon = std::min(contacts.starts[group + 1] + slot, contacts.blocks.size() - 1);
            for (std::size_t line = 0; line < sizeof(ContactBlock); line += 64) {
                __builtin_prefetch(reinterpret_cast<const char*>(&contacts.blocks[soon]) + line);
            }
#pragma GCC unroll 16
            for (std::size_t lane = 0; lane < grains_per_group; ++lane) {
                others[slot][lane] = probes[blocks[slot].other[lane]];
            }
        }
        for (std::size_t first = begin; first < begin + grains_per_group; first += lanes) {
            GrainLanes some(given, grains, first);
            for (std::size_t slot = 0; slot < blocks.size(); ++slot) {
                some.meet(others[slot].data(), blocks[slot], contacts.active[contacts.starts[group] + slot]);
            }
            const Floats3 acceleration = load(grains.acceleration, first);
            some.accelerate(acceleration);
            // The nearest wall has the last word.
            for (std::uint32_t index = contacts.wall_starts[group + 1]; index-- > contacts.wall_starts[group];) {
                some.meet(contacts.walls[index], elapsed);
            }
            some.settle(acceleration);
            some.finish(first, grains, next_probes);
        }
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(place_probes);
HWY_EXPORT(step_grains);

void place_probes(const GrainRules& rules, Chunk chunk, const Grains& grains, std::span<Float4> probes) {
    HWY_DYNAMIC_DISPATCH(place_probes)(rules.duration, chunk, grains, probes.data());
}

void step_grains(const GrainRules& rules, float elapsed, Chunk chunk, std::span<const Float4> probes,
                 std::span<Float4> next_probes, ChunkContacts& contacts, Grains& grains) {
    HWY_DYNAMIC_DISPATCH(step_grains)(rules, elapsed, chunk, probes.data(), next_probes.data(), contacts, grains);
}

}  // namespace mote
#endif
