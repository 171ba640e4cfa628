#include "core/math.h"
#include "sim/free_emitter.h"

namespace mote {
namespace {

class ConeEmitter final : public SimpleEmitter {
    void declare_source(Parameters& parameters) override {
        parameters.add("diameter", diameter_, {"Width of its mouth.", "m", at_least(0)});
        parameters.add("height", height_, {"Distance from its tip to its mouth.", "m", above(0)});
        parameters.add("from", from_, {"Where in it particles start; the surface is its slope."});
    }

    Launch sample(double time, Random& random) const override {
        const bool is_volume = from_ == EmitFrom::volume;
        const float across = is_volume ? std::sqrt(random.uniform()) : 1;
        const Vec3 on_mouth = Vec3{0, height_.at(time), 0} + across * diameter_.at(time) / 2 * random.around({0, 1, 0});
        return {power(random.uniform(), is_volume ? 1.F / 3 : 0.5F) * on_mouth, normalized(on_mouth)};
    }

    Box local_bounds(const World& /*world*/, double time) const override {
        const float radius = diameter_.at(time) / 2;
        return {{-radius, 0, -radius}, {radius, height_.at(time), radius}};
    }

    Keyed<float> diameter_{1};
    Keyed<float> height_{1};
    EmitFrom from_ = EmitFrom::volume;
};

}  // namespace

KindOf<Emitter> cone_emitter() {
    return kind<Emitter, ConeEmitter>(
        "cone", "A cone with its tip at its position, opening toward +y. Its normal points away from the tip.");
}

}  // namespace mote
