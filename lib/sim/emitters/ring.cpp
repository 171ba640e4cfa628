#include "sim/free_emitter.h"

namespace mote {
namespace {

class RingEmitter final : public SimpleEmitter {
    void declare_source(Parameters& parameters) override {
        parameters.add("diameter", diameter_, {"Width of its middle line.", "m", at_least(0)});
        parameters.add("thickness", thickness_, {"Width of the tube around that line.", "m", at_least(0)});
    }

    Launch sample(double time, Random& random) const override {
        const float radius = diameter_.at(time) / 2;
        const float tube = std::min(thickness_.at(time) / 2, radius);
        const Vec3 outward = random.around({0, 1, 0});
        // The outer side of the tube holds more volume, so a place in its section is kept in proportion to its radius.
        for (;;) {
            const Vec3 trial = random.in_cube();
            if (trial.x * trial.x + trial.y * trial.y <= 1 &&
                std::abs(trial.z) * (radius + tube) <= radius + tube * trial.x) {
                return {(radius + tube * trial.x) * outward + Vec3{0, tube * trial.y, 0}, outward};
            }
        }
    }

    Box local_bounds(const World& /*world*/, double time) const override {
        const Vec3 half = diameter_.at(time) / 2 * Vec3{1, 0, 1} + Vec3::all(thickness_.at(time) / 2);
        return {-half, half};
    }

    Keyed<float> diameter_{1};
    Keyed<float> thickness_;
};

}  // namespace

KindOf<Emitter> ring_emitter() {
    return kind<Emitter, RingEmitter>("ring", "A circle, or a solid ring, around +y. Its normal points outward.");
}

}  // namespace mote
