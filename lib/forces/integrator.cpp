// Semi-implicit Euler and midpoint integration of particles. Damping uses a series for the exact exponential decay, and
// spin a rotation in the manner of Boris (1970). Below, v is velocity, a acceleration and dt the time step.
#include "forces/integrator.h"
#include "base/assert.h"
#include "math/math.h"
#include "particles/age.h"

#include "forces/force_inl.h"
#include "math/math_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

/// The velocity after `dt`, with the accumulated forces held constant.
HWY_INLINE Floats3 velocity_after(const Floats3& velocity, const ForceAccumulator& accumulator, std::size_t slot,
                                  Floats dt) {
    // The exact answer is v' = (v + a dt (e^h - 1) / h) / e^h, with h = damping dt. Four terms of e^h's series keep it
    // stable for any h, and keep the terminal velocity exact.
    const Floats h = lesser(load(accumulator.damping.data() + slot) * dt, all(1e9F));
    const Floats gain = all(1) + h * (all(1.F / 2) + h * all(1.F / 6));
    const Floats3 push = (dt * gain) * load(accumulator.acceleration, slot);
    Floats3 pushed = velocity + push;
    if (accumulator.has_spin) {
        // As in Boris's method, the rotation comes between two halves of the acceleration.
        const Floats3 spin = load(accumulator.spin, slot);
        const Floats squared = dot(spin, spin);
        Floats sine;
        Floats cosine;
        sin_cos_degrees(FloatTag(), hn::Sqrt(squared) * dt * all(0.5F / radians_per_degree), sine, cosine);
        pushed = pushed + turn_change(velocity + all(0.5F) * push, inverse_length(squared) * spin, sine, cosine);
    }
    return (all(1) / (all(1) + h * gain)) * pushed;
}

/// The time that each particle moves for in this step.
HWY_INLINE Floats time_alive(const ParticleBuffer& buffer, std::size_t index, float duration) {
    return lesser(load(buffer.age.data() + index) + all(duration), all(duration));
}

/// Stores the accumulator's carry in the buffer, if the buffer has that column, and returns it.
HWY_INLINE Floats3 take_carry(const ForceAccumulator& accumulator, std::size_t slot, ParticleBuffer& buffer,
                              std::size_t index) {
    const Floats3 carry = accumulator.has_carry ? load(accumulator.carry, slot) : all(Vec3{});
    if (buffer.carry != nullptr) {
        store(carry, *buffer.carry, index);
    }
    return carry;
}

void euler_step(const ForceAccumulator& accumulator, Chunk chunk, float duration, ParticleBuffer& buffer) {
    for (std::size_t index = chunk.begin, slot = 0; index < chunk.end; index += lanes, slot += lanes) {
        const Floats dt = time_alive(buffer, index, duration);
        const Floats3 start = load(buffer.position, index);
        const Floats3 velocity = velocity_after(load(buffer.velocity, index), accumulator, slot, dt);
        store(start, buffer.previous, index);
        store(velocity, buffer.velocity, index);
        store(start + dt * (velocity + take_carry(accumulator, slot, buffer, index)), buffer.position, index);
        store(load(&buffer.age[index]) + all(duration), &buffer.age[index]);
    }
}

void begin_midpoint_step(const ForceAccumulator& accumulator, Chunk chunk, float duration, Column3& start_velocity,
                         ParticleBuffer& buffer) {
    for (std::size_t index = chunk.begin, slot = 0; index < chunk.end; index += lanes, slot += lanes) {
        const Floats half = all(0.5F) * time_alive(buffer, index, duration);
        const Floats3 start = load(buffer.position, index);
        const Floats3 before = load(buffer.velocity, index);
        const Floats3 velocity = velocity_after(before, accumulator, slot, half);
        store(start, buffer.previous, index);
        store(before, start_velocity, slot);
        store(velocity, buffer.velocity, index);
        store(start + half * (all(0.5F) * (before + velocity) + take_carry(accumulator, slot, buffer, index)),
              buffer.position, index);
    }
}

void finish_midpoint_step(const ForceAccumulator& accumulator, Chunk chunk, float duration,
                          const Column3& start_velocity, ParticleBuffer& buffer) {
    for (std::size_t index = chunk.begin, slot = 0; index < chunk.end; index += lanes, slot += lanes) {
        const Floats dt = time_alive(buffer, index, duration);
        const Floats3 before = load(start_velocity, slot);
        const Floats3 carry = buffer.carry != nullptr ? load(*buffer.carry, index) : all(Vec3{});
        store(velocity_after(before, accumulator, slot, dt), buffer.velocity, index);
        store(load(buffer.previous, index) + dt * (velocity_after(before, accumulator, slot, all(0.5F) * dt) + carry),
              buffer.position, index);
        store(load(&buffer.age[index]) + all(duration), &buffer.age[index]);
    }
}

void end_beyond(std::optional<float> max_age, std::optional<float> distance, Chunk chunk, ParticleBuffer& buffer) {
    MOTE_ASSERT(!distance || buffer.origin != nullptr);
    const Floats limit = all(age_that_reaches(max_age.value_or(std::numeric_limits<float>::infinity())));
    for (std::size_t index = chunk.begin; index < chunk.end; index += lanes) {
        const Floats age = load(&buffer.age[index]);
        const Floats life = load(&buffer.life[index]);
        Mask ends = limit <= age;
        if (distance) {
            const Floats3 offset = load(buffer.position, index) - load(*buffer.origin, index);
            ends = hn::Or(ends, all(*distance) < hn::Sqrt(dot(offset, offset)));
        }
        store(hn::IfThenElse(ends, lesser(age, life), life), &buffer.life[index]);
    }
}

void find_dead(const ParticleBuffer& buffer, Chunk chunk, std::vector<std::uint32_t>& dead) {
    for (std::size_t index = chunk.begin; index < chunk.end; index += lanes) {
        append_lanes(lane_bits(load(buffer.life.data() + index) <= load(buffer.age.data() + index)), index, chunk.end,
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

void euler_step(const ForceAccumulator& accumulator, Chunk chunk, float duration, ParticleBuffer& buffer) {
    MOTE_ASSERT(chunk.size() <= particles_per_chunk);
    HWY_DYNAMIC_DISPATCH(euler_step)(accumulator, chunk, duration, buffer);
}

void begin_midpoint_step(const ForceAccumulator& accumulator, Chunk chunk, float duration, Column3& start_velocity,
                         ParticleBuffer& buffer) {
    MOTE_ASSERT(chunk.size() <= particles_per_chunk);
    HWY_DYNAMIC_DISPATCH(begin_midpoint_step)(accumulator, chunk, duration, start_velocity, buffer);
}

void finish_midpoint_step(const ForceAccumulator& accumulator, Chunk chunk, float duration,
                          const Column3& start_velocity, ParticleBuffer& buffer) {
    HWY_DYNAMIC_DISPATCH(finish_midpoint_step)(accumulator, chunk, duration, start_velocity, buffer);
}

void end_beyond(std::optional<float> max_age, std::optional<float> distance, Chunk chunk, ParticleBuffer& buffer) {
    HWY_DYNAMIC_DISPATCH(end_beyond)(max_age, distance, chunk, buffer);
}

void find_dead(const ParticleBuffer& buffer, Chunk chunk, std::vector<std::uint32_t>& dead) {
    HWY_DYNAMIC_DISPATCH(find_dead)(buffer, chunk, dead);
}

}  // namespace mote
#endif
