// The wake of a moving solid: linear drag toward the solid's velocity, at a rate that fades by a smoothstep of the
// distance from its surface.
#include "forces/force.h"
#include "world/simulation_context.h"

#include "collision/collider_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

HWY_INLINE void add_rounded(Doubles value, float* sums) {
    hn::StoreU(hn::LoadU(HalfFloatTag(), sums) + to_floats(value), HalfFloatTag(), sums);
}

void add_wake(const ForceInput& input, const Collider& solid, double reach, float full_rate,
              ForceAccumulator& accumulator) {
    const Boxd bounds = solid.filled_bounds();
    const Doubles scale = doubles(solid.scale());
    Packet3 points;
    Packet distances{};
    for (std::size_t slot = 0; slot < input.count; slot += double_lanes) {
        const Doubles3 position = load_doubles(*input.position, input.first + slot);
        const Doubles3 local = map_point(doubles(solid.local_from_end()), position);
        const Doubles gap = largest(greater(local - doubles(bounds.high), doubles(bounds.low) - local)) * scale;
        const DoubleMask is_near =
            hn::And(hn::And(hn::FirstN(DoubleTag(), input.count - slot), is_finite(local)), gap <= doubles(reach));
        if (!any(is_near)) {
            continue;
        }
        store(local, points);
        solid.geometry().find_distances(points, lanes_of(is_near), solid.local_reach(reach), distances);
        const Doubles distance = scale * (solid.is_hollow() ? hn::Abs(load(distances)) : load(distances));
        const DoubleMask is_within = hn::And(is_near, distance < doubles(reach));
        const Doubles closeness = saturated(doubles(1) - distance / doubles(reach));
        const Doubles fade = rounded(closeness * closeness * (doubles(3) - doubles(2) * closeness));
        const Doubles rate = hn::IfThenElseZero(is_within, rounded(doubles(full_rate) * fade));
        Doubles3 medium =
            solid.has_jumped() ? doubles(Vec3d{}) : velocity_of(solid, doubles(solid.end_from_local()), position);
        if (solid.is_deforming()) {
            Packet3 deforming;
            store(doubles(Vec3d{}), deforming);
            for (const std::size_t lane : lanes_of(is_within)) {
                const Vec3 point = (*input.position)[input.first + slot + lane];
                deforming.set(lane, solid.deforming_velocity(point.as<double>(), reach));
            }
            medium = medium + load(deforming);
        }
        const Doubles3 push = select(is_within, rate * rounded(medium), doubles(Vec3d{}));
        add_rounded(push.x, &accumulator.acceleration.x[slot]);
        add_rounded(push.y, &accumulator.acceleration.y[slot]);
        add_rounded(push.z, &accumulator.acceleration.z[slot]);
        add_rounded(rate, &accumulator.damping[slot]);
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(add_wake);

namespace {

class Wake final : public Force {
    void declare_own(Parameters& parameters) override {
        parameters.add("object", object_,
                       About{"The solid object whose motion drags nearby particles along."}.needed());
        parameters.add("reach", reach_,
                       {"Distance from the object's surface at which the drag has faded to nothing.", "m", above(0)});
        parameters.add(
            "rate", rate_,
            {"Rate at which particles at the object's surface take on the object's velocity.", "1/s", at_least(0)});
    }

    void list_own_references(References& references) const override {
        references.push_back({Reference::To::object, object_});
    }

    bool has_own_frame() const override { return true; }

    void add_to(const ForceInput& input, ForceAccumulator& accumulator) const override {
        HWY_DYNAMIC_DISPATCH(add_wake)(input, input.sim_context->solid(object_.text), reach_, rate_.at(input.time),
                                       accumulator);
    }

    Name object_;
    double reach_ = 0.25;
    Keyed<float> rate_{8};
};

}  // namespace

TypeEntry<Force> wake_force() {
    return type_entry<Force, Wake>("wake",
                                   "Drags particles along with a moving solid nearby, as a fluid around it would.");
}

}  // namespace mote
#endif
