#include "forces/integrator.h"
#include "math/math.h"
#include "particles/age.h"

#include "forces/force_inl.h"
#include "math/math_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

/// The velocity after `dt` of a steady pull.
HWY_INLINE Floats3 pulled(const Floats3& velocity, const Pull& pull, std::size_t slot, Floats dt) {
    // The exact answer is v' = (v + a dt (e^h - 1) / h) / e^h, with h = damping dt. Four terms of e^h's series keep it
    // stable for any h, and keep the terminal velocity exact.
    const Floats h = lesser(load(pull.damping.data() + slot) * dt, all(1e9F));
    const Floats gain = all(1) + h * (all(1.F / 2) + h * all(1.F / 6));
    const Floats3 push = (dt * gain) * load(pull.acceleration, slot);
    Floats3 pushed = velocity + push;
    if (pull.has_spin) {
        // As in Boris's method, the turn comes between two halves of the push.
        const Floats3 spin = load(pull.spin, slot);
        const Floats squared = dot(spin, spin);
        Floats sine;
        Floats cosine;
        sin_cos_degrees(FloatTag(), hn::Sqrt(squared) * dt * all(0.5F / radians_per_degree), sine, cosine);
        pushed = pushed + turn_change(velocity + all(0.5F) * push, inverse_length(squared) * spin, sine, cosine);
    }
    return (all(1) / (all(1) + h * gain)) * pushed;
}

/// The time that each particle moves for in this step.
HWY_INLINE Floats time_alive(const Swarm& swarm, std::size_t index, float duration) {
    return lesser(load(swarm.age.data() + index) + all(duration), all(duration));
}

/// Records the pull's carry, and returns it.
HWY_INLINE Floats3 take_carry(const Pull& pull, std::size_t slot, Swarm& swarm, std::size_t index) {
    const Floats3 carry = pull.has_carry ? load(pull.carry, slot) : all(Vec3{});
    if (swarm.carry != nullptr) {
        store(carry, *swarm.carry, index);
    }
    return carry;
}

void euler_step(const Pull& pull, Chunk chunk, float duration, Swarm& swarm) {
    for (std::size_t index = chunk.begin, slot = 0; index < chunk.end; index += lanes, slot += lanes) {
        const Floats dt = time_alive(swarm, index, duration);
        const Floats3 start = load(swarm.position, index);
        const Floats3 velocity = pulled(load(swarm.velocity, index), pull, slot, dt);
        store(start, swarm.previous, index);
        store(velocity, swarm.velocity, index);
        store(start + dt * (velocity + take_carry(pull, slot, swarm, index)), swarm.position, index);
        store(load(&swarm.age[index]) + all(duration), &swarm.age[index]);
    }
}

void begin_midpoint_step(const Pull& pull, Chunk chunk, float duration, Column3& start_velocity, Swarm& swarm) {
    for (std::size_t index = chunk.begin, slot = 0; index < chunk.end; index += lanes, slot += lanes) {
        const Floats half = all(0.5F) * time_alive(swarm, index, duration);
        const Floats3 start = load(swarm.position, index);
        const Floats3 before = load(swarm.velocity, index);
        const Floats3 velocity = pulled(before, pull, slot, half);
        store(start, swarm.previous, index);
        store(before, start_velocity, slot);
        store(velocity, swarm.velocity, index);
        store(start + half * (all(0.5F) * (before + velocity) + take_carry(pull, slot, swarm, index)), swarm.position,
              index);
    }
}

void finish_midpoint_step(const Pull& pull, Chunk chunk, float duration, const Column3& start_velocity, Swarm& swarm) {
    for (std::size_t index = chunk.begin, slot = 0; index < chunk.end; index += lanes, slot += lanes) {
        const Floats dt = time_alive(swarm, index, duration);
        const Floats3 before = load(start_velocity, slot);
        const Floats3 carry = swarm.carry != nullptr ? load(*swarm.carry, index) : all(Vec3{});
        store(pulled(before, pull, slot, dt), swarm.velocity, index);
        store(load(swarm.previous, index) + dt * (pulled(before, pull, slot, all(0.5F) * dt) + carry), swarm.position,
              index);
        store(load(&swarm.age[index]) + all(duration), &swarm.age[index]);
    }
}

void end_beyond(std::optional<float> most_age, std::optional<float> distance, Chunk chunk, Swarm& swarm) {
    MOTE_ASSERT(!distance || swarm.origin != nullptr);
    const Floats limit = all(age_that_reaches(most_age.value_or(std::numeric_limits<float>::infinity())));
    for (std::size_t index = chunk.begin; index < chunk.end; index += lanes) {
        const Floats age = load(&swarm.age[index]);
        const Floats life = load(&swarm.life[index]);
        Mask ends = limit <= age;
        if (distance) {
            const Floats3 offset = load(swarm.position, index) - load(*swarm.origin, index);
            ends = hn::Or(ends, all(*distance) < hn::Sqrt(dot(offset, offset)));
        }
        store(hn::IfThenElse(ends, lesser(age, life), life), &swarm.life[index]);
    }
}

void find_dead(const Swarm& swarm, Chunk chunk, std::vector<std::uint32_t>& dead) {
    for (std::size_t index = chunk.begin; index < chunk.end; index += lanes) {
        append_lanes(lane_bits(load(swarm.life.data() + index) <= load(swarm.age.data() + index)), index, chunk.end,
                     dead);
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(euler_step);
HWY_EXPORT(begin_midpoint_step);
HWY_EXPORT(finish_midpoint_step);
HWY_EXPORT(end_beyond);
HWY_EXPORT(find_dead);

void euler_step(const Pull& pull, Chunk chunk, float duration, Swarm& swarm) {
    HWY_DYNAMIC_DISPATCH(euler_step)(pull, chunk, duration, swarm);
}

void begin_midpoint_step(const Pull& pull, Chunk chunk, float duration, Column3& start_velocity, Swarm& swarm) {
    HWY_DYNAMIC_DISPATCH(begin_midpoint_step)(pull, chunk, duration, start_velocity, swarm);
}

void finish_midpoint_step(const Pull& pull, Chunk chunk, float duration, const Column3& start_velocity, Swarm& swarm) {
    HWY_DYNAMIC_DISPATCH(finish_midpoint_step)(pull, chunk, duration, start_velocity, swarm);
}

void end_beyond(std::optional<float> most_age, std::optional<float> distance, Chunk chunk, Swarm& swarm) {
    HWY_DYNAMIC_DISPATCH(end_beyond)(most_age, distance, chunk, swarm);
}

void find_dead(const Swarm& swarm, Chunk chunk, std::vector<std::uint32_t>& dead) {
    HWY_DYNAMIC_DISPATCH(find_dead)(swarm, chunk, dead);
}

}  // namespace mote
#endif
