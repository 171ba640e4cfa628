#include "sim/free_emitter.h"

namespace mote {
namespace {

class DiscEmitter final : public SimpleEmitter {
    void declare_source(Parameters& parameters) override {
        parameters.add("diameter", diameter_, {"Its width.", "m", at_least(0)});
        parameters.add("hole", hole_, {"Width of a hole in its middle.", "m", at_least(0)});
    }

    Launch sample(double time, Random& random) const override {
        const float outer = diameter_.at(time) / 2;
        const float inner = hole_.at(time) / 2;
        const float distance = std::sqrt(mix(inner * inner, outer * outer, random.uniform()));
        return {distance * random.around({0, 1, 0})};
    }

    Box local_bounds(const World& /*world*/, double time) const override {
        const Vec3 half = diameter_.at(time) / 2 * Vec3{1, 0, 1};
        return {-half, half};
    }

    Keyed<float> diameter_{1};
    Keyed<float> hole_;
};

}  // namespace

KindOf<Emitter> disc_emitter() {
    return kind<Emitter, DiscEmitter>("disc", "A flat disc that faces +y.");
}

}  // namespace mote
