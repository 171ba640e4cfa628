#include "render/light.h"

namespace mote {
namespace {

class PointLight final : public Light {
    void declare_own(Parameters& parameters) override {
        parameters.add("position", position_, {"Where it is.", "m"});
        parameters.add("radius", radius_,
                       {"Its size, which softens the shadows of solids and bounds its brightness.", "m", above(0)});
    }

    std::vector<Lamp> shaped(Lamp lamp, double time) const override {
        lamp.position = position_.at(time);
        lamp.radius = radius_;
        return {lamp};
    }

    Keyed<Vec3> position_{Vec3{0, 2, 0}};
    float radius_ = 0.03F;
};

}  // namespace

TypeEntry<Light> point_light() {
    return type_entry<Light, PointLight>("point", "Light from one place, fading as the square of the distance.");
}

}  // namespace mote
