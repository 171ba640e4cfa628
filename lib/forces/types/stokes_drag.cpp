// Stokes' law for a sphere at a low Reynolds number: a force of 6π η r v, for dynamic viscosity η, radius r and speed v
// relative to the fluid.
#include "forces/force.h"
#include "math/math.h"

#include "forces/force_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

void add_stokes_drag(const ForceInput& input, float factor, Vec3 fluid, ForceAccumulator& accumulator) {
    for (std::size_t slot = 0; slot < input.count; slot += lanes) {
        add_drag(all(factor) * load(input.radius + slot) / load(input.mass + slot), all(fluid), accumulator, slot);
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(add_stokes_drag);

namespace {

class StokesDrag final : public Force {
    void declare_own(Parameters& parameters) override {
        parameters.add(
            "viscosity", viscosity_,
            {"Dynamic viscosity η of the surrounding fluid: 1.8e-5 for air, 1e-3 for water.", "Pa s", at_least(0)});
        parameters.add("velocity", velocity_,
                       {"Velocity of the surrounding fluid, toward which particles are dragged.", "m/s"});
    }

    void add_to(const ForceInput& input, ForceAccumulator& accumulator) const override {
        HWY_DYNAMIC_DISPATCH(add_stokes_drag)(input, 6 * pi * viscosity_.at(input.time), velocity_.at(input.time),
                                              accumulator);
    }

    Keyed<float> viscosity_{1.8e-5F};
    Keyed<Vec3> velocity_;
};

}  // namespace

TypeEntry<Force> stokes_drag_force() {
    return type_entry<Force, StokesDrag>("stokes_drag",
                                         "Drag on a slow sphere: a force of 6π η r v, where r is the particle's radius "
                                         "at birth and v its speed through the fluid.");
}

}  // namespace mote
#endif
