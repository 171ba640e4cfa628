#include "sim/motion.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sim/motion.cpp"
#include <hwy/foreach_target.h>

#include "core/simd_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

void add_uniform(Vec3 acceleration, float damping, std::size_t count, Pull& pull) {
    for (std::size_t index = 0; index < count; index += lanes) {
        store(load(pull.acceleration, index) + all(acceleration), pull.acceleration, index);
        store(load(&pull.damping[index]) + all(damping), &pull.damping[index]);
    }
}

void integrate(const Pull& pull, Chunk chunk, float duration, Particles& particles) {
    for (std::size_t index = chunk.begin; index < chunk.end; index += lanes) {
        const Floats age = load(&particles.age[index]) + all(duration);
        const Floats dt = lesser(age, all(duration));
        // The exact answer for steady forces is v' = (v + a dt (e^h - 1) / h) / e^h, with h = damping dt. Four terms
        // of e^h's series keep it stable for any h, and keep the terminal velocity exact.
        const Floats h = lesser(load(pull.damping.data() + index - chunk.begin) * dt, all(1e9F));
        const Floats gain = all(1) + h * (all(1.F / 2) + h * all(1.F / 6));
        const Floats3 pushed =
            load(particles.velocity, index) + (dt * gain) * load(pull.acceleration, index - chunk.begin);
        const Floats3 velocity = (all(1) / (all(1) + h * gain)) * pushed;
        store(velocity, particles.velocity, index);
        store(load(particles.position, index) + dt * velocity, particles.position, index);
        store(age, &particles.age[index]);
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(add_uniform);
HWY_EXPORT(integrate);

Pull& Dynamics::pull_on(const Particles& particles, Chunk chunk, double time) const {
    thread_local Pull pull{Column3(particles_per_chunk), Column<float>(particles_per_chunk)};
    pull.acceleration.fill({});
    pull.damping.fill(0);
    for (const std::shared_ptr<const Force>& force : forces) {
        force->add_to({particles, chunk.begin, chunk.size(), time, key}, pull);
    }
    return pull;
}

void add_uniform(Vec3 acceleration, float damping, std::size_t count, Pull& pull) {
    HWY_DYNAMIC_DISPATCH(add_uniform)(acceleration, damping, count, pull);
}

void integrate(const Pull& pull, Chunk chunk, float duration, Particles& particles) {
    HWY_DYNAMIC_DISPATCH(integrate)(pull, chunk, duration, particles);
}

}  // namespace mote
#endif
