#include "render/camera.h"
#include "render/light.h"

namespace mote {
namespace {

class AreaLight final : public Light {
    void declare_own(Parameters& parameters) override {
        parameters.add("position", position_, {"The middle of the light's rectangle.", "m"});
        parameters.add("size", size_,
                       {"Width and height of the rectangle. A larger one gives softer shadows and wider highlights, "
                        "but no more light.",
                        "m", above(0)});
        aim_.declare(parameters, "The direction that the rectangle faces.");
    }

    void check(const Json& json) override { aim_.check(json); }

    std::vector<Lamp> shaped(Lamp lamp, double time) const override {
        lamp.position = position_.at(time);
        lamp.direction = unit_or_down(aim_.at(time, *lamp.position));
        const Affine axes = Camera{{}, lamp.direction}.view_from_world().inverse();
        lamp.half_sides = {size_.x / 2 * axes.x.as<float>(), size_.y / 2 * axes.y.as<float>()};
        // Simple shading takes it for a wide spot light.
        lamp.radius = std::sqrt(size_.x * size_.y) / 2;
        lamp.inner_cosine = 1;
        lamp.outer_cosine = 0;
        return {lamp};
    }

    Keyed<Vec3> position_{Vec3{0, 2, 0}};
    Vec2 size_{1, 1};
    Aim aim_;
};

}  // namespace

TypeEntry<Light> area_light() {
    return type_entry<Light, AreaLight>(
        "area", "A glowing rectangle, such as a soft box or a window. It shows in reflections, but not to the camera.");
}

}  // namespace mote
