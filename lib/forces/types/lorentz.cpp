#include "forces/force.h"

#include "forces/force_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

void add_lorentz(const ForceInput& input, Vec3 electric, Vec3 magnetic, Pull& pull) {
    for (std::size_t slot = 0; slot < input.count; slot += lanes) {
        const Floats ratio = load(input.charge + slot) / load(input.mass + slot);
        accumulate(ratio * all(electric), pull.acceleration, slot);
        accumulate(ratio * all(-magnetic), pull.spin, slot);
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
        parameters.add("magnetic", magnetic_, {"B.", "T"});
        parameters.add("electric", electric_, {"E.", "V/m"});
    }

    void add_to(const ForceInput& input, Pull& pull) const override {
        pull.use_spin();
        HWY_DYNAMIC_DISPATCH(add_lorentz)(input, electric_.at(input.time), magnetic_.at(input.time), pull);
    }

    Keyed<Vec3> magnetic_{Vec3{0, 1, 0}};
    Keyed<Vec3> electric_;
};

}  // namespace

KindOf<Force> lorentz_force() {
    return kind<Force, Lorentz>("lorentz", "The force q (E + v × B) on particles with a `charge`.");
}

}  // namespace mote
#endif
