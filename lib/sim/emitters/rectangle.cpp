#include "sim/free_emitter.h"

namespace mote {
namespace {

class RectangleEmitter final : public SimpleEmitter {
    void declare_source(Parameters& parameters) override {
        parameters.add("width", width_, {"Along x.", "m", at_least(0)});
        parameters.add("depth", depth_, {"Along z.", "m", at_least(0)});
    }

    Vec3 half(double time) const { return Vec3{width_.at(time), 0, depth_.at(time)} / 2; }
    Launch sample(double time, Random& random) const override { return {half(time) * random.in_cube()}; }
    Box local_bounds(const World& /*world*/, double time) const override { return {-half(time), half(time)}; }

    Keyed<float> width_{1};
    Keyed<float> depth_{1};
};

}  // namespace

KindOf<Emitter> rectangle_emitter() {
    return kind<Emitter, RectangleEmitter>("rectangle", "A flat rectangle that faces +y.");
}

}  // namespace mote
