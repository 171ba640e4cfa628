#include "core/math.h"
#include "sim/free_emitter.h"

namespace mote {
namespace {

class SphereEmitter final : public SimpleEmitter {
    void declare_source(Parameters& parameters) override {
        parameters.add("diameter", diameter_, {"Its width.", "m", at_least(0)});
        parameters.add("from", from_, {"Where in it particles start."});
        parameters.add("min_angle", least_angle_, {"Leaves out a cap around +y.", "degrees", between(0, 180)});
        parameters.add("max_angle", most_angle_,
                       {"Leaves out all that is farther from +y.", "degrees", between(0, 180)});
    }

    Launch sample(double time, Random& random) const override {
        const float height = mix(sin_cos_degrees(least_angle_.at(time)).cos, sin_cos_degrees(most_angle_.at(time)).cos,
                                 random.uniform());
        const Vec3 outward =
            Vec3{0, height, 0} + std::sqrt(std::max(1 - height * height, 0.F)) * random.around({0, 1, 0});
        const float depth = from_ == EmitFrom::volume ? power(random.uniform(), 1.F / 3) : 1;
        return {depth * diameter_.at(time) / 2 * outward, outward};
    }

    Box local_bounds(const World& /*world*/, double time) const override {
        return {Vec3::all(-diameter_.at(time) / 2), Vec3::all(diameter_.at(time) / 2)};
    }

    Keyed<float> diameter_{1};
    EmitFrom from_ = EmitFrom::surface;
    Keyed<float> least_angle_;
    Keyed<float> most_angle_{180};
};

}  // namespace

KindOf<Emitter> sphere_emitter() {
    return kind<Emitter, SphereEmitter>("sphere", "A ball, or a band of one. Its normal points outward.");
}

}  // namespace mote
