#include "sim/free_emitter.h"

namespace mote {
namespace {

class PointEmitter final : public SimpleEmitter {
    void declare_source(Parameters& /*parameters*/) override {}
    void sample(Births& /*births*/) const override {}
    Box local_bounds(const World& /*world*/, double /*time*/) const override { return {{}, {}}; }
    float default_cone() const override { return 20; }
};

}  // namespace

TypeEntry<Emitter> point_emitter() {
    return type_entry<Emitter, PointEmitter>("point", "Sprays particles from a single point.");
}

}  // namespace mote
