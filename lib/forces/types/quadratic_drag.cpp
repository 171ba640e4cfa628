// The drag equation for a sphere at a high Reynolds number: a force of ρ c π r² v² / 2, for fluid density ρ, drag
// coefficient c, radius r and speed v relative to the fluid. It is linearized into a damping rate for each step.
#include "forces/force.h"
#include "math/math.h"

#include "forces/force_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

void add_quadratic_drag(const ForceInput& input, float factor, Vec3 fluid, ForceAccumulator& accumulator) {
    for (std::size_t slot = 0; slot < input.count; slot += lanes) {
        const Floats radius = load(input.radius + slot);
        const Floats per_metre = all(factor) * radius * radius / load(input.mass + slot);
        const Floats3 relative = velocity_at(input, slot) - all(fluid);
        // The rate at the old speed would overshoot when stiff. This is the rate at the speed that backward Euler
        // reaches under this drag and the acceleration summed so far, which at the terminal velocity is the same.
        const Floats3 pushed = relative + all(input.duration) * load(accumulator.acceleration, slot);
        const Floats drive = per_metre * hn::Sqrt(dot(pushed, pushed));
        add_drag(drive / (all(0.5F) + hn::Sqrt(all(0.25F) + all(input.duration) * drive)), all(fluid), accumulator,
                 slot);
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(add_quadratic_drag);

namespace {

class QuadraticDrag final : public Force {
    void declare_own(Parameters& parameters) override {
        parameters.add("density", density_,
                       {"Density ρ of the surrounding fluid: 1.2 for air, 1000 for water.", "kg/m³", at_least(0)});
        parameters.add("coefficient", coefficient_,
                       {"Drag coefficient c of a particle: 0.47 for a sphere.", "", at_least(0)});
        parameters.add("velocity", velocity_,
                       {"Velocity of the surrounding fluid, toward which particles are dragged.", "m/s"});
    }

    bool comes_last() const override { return true; }

    void add_to(const ForceInput& input, ForceAccumulator& accumulator) const override {
        HWY_DYNAMIC_DISPATCH(add_quadratic_drag)(input, pi / 2 * density_.at(input.time) * coefficient_.at(input.time),
                                                 velocity_.at(input.time), accumulator);
    }

    Keyed<float> density_{1.2F};
    Keyed<float> coefficient_{0.47F};
    Keyed<Vec3> velocity_;
};

}  // namespace

TypeEntry<Force> quadratic_drag_force() {
    return type_entry<Force, QuadraticDrag>("quadratic_drag",
                                            "Drag on a fast sphere: a force of ρ c π r² v² / 2, where r is the "
                                            "particle's radius at birth and v its speed through the fluid.");
}

}  // namespace mote
#endif
