// The Lorentz force: dv/dt = (q / m) (E + v × B), for charge q, mass m, velocity v, and uniform electric and magnetic
// fields E and B. The magnetic term goes into the accumulator's spin, so that it preserves speed.
#include "forces/force.h"

#include "forces/force_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

void add_lorentz(const ForceInput& input, Vec3 electric, Vec3 magnetic, ForceAccumulator& accumulator) {
    for (std::size_t slot = 0; slot < input.count; slot += lanes) {
        const Floats ratio = load(input.charge + slot) / load(input.mass + slot);
        accumulate(ratio * all(electric), accumulator.acceleration, slot);
        accumulate(ratio * all(-magnetic), accumulator.spin, slot);
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(add_lorentz);

namespace {

class Lorentz final : public Force {
    void declare_own(Parameters& parameters) override {
        parameters.add("magnetic", magnetic_,
                       {"The uniform magnetic field B, which bends the paths of charged particles.", "T"});
        parameters.add("electric", electric_,
                       {"The uniform electric field E, which accelerates charged particles along it.", "V/m"});
    }

    void add_to(const ForceInput& input, ForceAccumulator& accumulator) const override {
        accumulator.use_spin();
        HWY_DYNAMIC_DISPATCH(add_lorentz)(input, electric_.at(input.time), magnetic_.at(input.time), accumulator);
    }

    Keyed<Vec3> magnetic_{Vec3{0, 1, 0}};
    Keyed<Vec3> electric_;
};

}  // namespace

TypeEntry<Force> lorentz_force() {
    return type_entry<Force, Lorentz>(
        "lorentz", "The Lorentz force q (E + v × B) on particles with a `charge` q and a velocity v.");
}

}  // namespace mote
#endif
