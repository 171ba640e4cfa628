#include "math/math.h"
#include "render/light.h"

namespace mote {
namespace {

class Sun final : public Light {
    void declare_own(Parameters& parameters) override {
        parameters.add("direction", direction_, about_direction("The direction in which the sunlight travels."));
        parameters.add(
            "angle", angle_,
            {"The sun's angular diameter. A higher value softens the shadows of solids.", "degrees", between(0, 60)});
    }

    std::vector<Lamp> shaped(Lamp lamp, double time) const override {
        const SinCos half = sin_cos_degrees(angle_ / 2);
        lamp.direction = unit_or_down(direction_.at(time));
        lamp.radius = half.sin / half.cos;
        return {lamp};
    }

    Keyed<Vec3> direction_{Vec3{-1, -1, -1}};
    float angle_ = 2;
};

}  // namespace

TypeEntry<Light> sun_light() {
    return type_entry<Light, Sun>("sun", "Parallel light from far away.");
}

}  // namespace mote
