#include "render/light.h"

namespace mote {
namespace {

class PointLight final : public Light {
    void declare_own(Parameters& parameters) override {
        parameters.add("position", position_, {"The light's position.", "m"});
        parameters.add("radius", radius_,
                       {"The light's radius. A higher value softens the shadows of solids; within the radius, the "
                        "light gets no brighter.",
                        "m", above(0)});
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
    return type_entry<Light, PointLight>("point",
                                         "Light from one position, which falls off with the square of the distance.");
}

}  // namespace mote
