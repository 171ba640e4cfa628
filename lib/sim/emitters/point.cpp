#include "sim/free_population.h"

namespace mote {
namespace {

class PointEmitter final : public FreeEmitter {
    void declare_source(Parameters& parameters) override {
        parameters.add("position", position_, {"Where particles are born.", "m"});
        parameters.add("direction", direction_, about_direction("The middle of the cone that they leave in."));
    }

    Launch launch(double time, Random& random) const override {
        // Keys that point opposite ways pass through zero.
        const Vec3 direction = normalized(direction_.at(time));
        return {position_.draw(time, random), direction == Vec3{} ? Vec3{0, 1, 0} : direction};
    }

    std::vector<Vec3> outline(const World& /*world*/, double time) const override { return {position_.mean.at(time)}; }

    Scattered<Vec3> position_;
    Keyed<Vec3> direction_{Vec3{0, 1, 0}};
};

}  // namespace

KindOf<Emitter> point_emitter() {
    return kind<Emitter, PointEmitter>("point", "Sprays particles from one place.");
}

}  // namespace mote
