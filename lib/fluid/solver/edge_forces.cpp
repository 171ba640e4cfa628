#include "fluid/solver/edge_forces.h"

#include "fluid/solver/rows_inl.h"
#include "simd/noise_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

void push_edges(const EdgeForces& forces, Vec3 drift, std::uint32_t seed, float seconds, FluidState& state) {
    // The density at which smoke is disturbed most, and the flame at which shredding is at its full.
    constexpr float edge_density = 0.15F;
    constexpr float edge_flame = 0.1F;
    const bool is_3d = !state.velocity[2].empty();
    for_vectors(state.windows, [=, &state](int index, Vec3i cell) {
        const Floats density = load(&state.density[index]);
        const Floats thickness = density / (density + all(edge_density));
        const Floats disturbed = all(forces.disturbance) * thickness * (all(1) - thickness);
        const Floats shredded = state.flame.empty() ? all(0)
                                                    : all(forces.shredding / 4) *
                                                          smoothstep(load(&state.flame[index]) * all(1 / edge_flame));
        const Mask is_edge = all(0.005F * (forces.disturbance + forces.shredding)) < disturbed + shredded;
        if (hn::AllFalse(FloatTag(), is_edge)) {
            return;
        }
        const Vec3i own = cell - forces.zero;
        const Floats3 position{columns_from(own), all(static_cast<float>(own.y)), all(static_cast<float>(own.z))};
        const Floats3 swirl = curl_noise(all(0.5F / forces.size) * position + all(drift), seed);
        const Floats3 velocity{load(&state.velocity[0][index]), load(&state.velocity[1][index]),
                               is_3d ? load(&state.velocity[2][index]) : all(0)};
        const Floats speed = hn::Sqrt(dot(velocity, velocity));
        const Floats rate = lesser(speed * all(1 / forces.size), all(1 / seconds));
        const Floats3 push = rate * (disturbed * speed * swirl + shredded * cross(swirl, velocity));
        const std::array parts{push.x, push.y, push.z};
        for (int axis = 0; axis < (is_3d ? 3 : 2); ++axis) {
            const Floats before = load(&state.force[axis][index]);
            store(hn::IfThenElse(is_edge, before + parts[axis], before), &state.force[axis][index]);
        }
    });
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(push_edges);

void add_edge_forces(const EdgeForces& forces, double time, float seconds, FluidState& state) {
    if (forces.disturbance == 0 && forces.shredding == 0) {
        return;
    }
    // A pattern that stood still would comb the flow into streaks, so it is drawn anew this often, in seconds.
    constexpr double pattern_life = 1.0 / 12;
    Random random(forces.key,
                  static_cast<std::uint64_t>(static_cast<std::int64_t>(std::floor(time / pattern_life - 1e-6))));
    const std::uint32_t seed = random.bits();
    HWY_DYNAMIC_DISPATCH(push_edges)(forces, random.in_cube(), seed, seconds, state);
}

}  // namespace mote
#endif
