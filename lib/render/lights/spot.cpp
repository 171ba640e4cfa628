#include "math/math.h"
#include "render/light.h"

namespace mote {
namespace {

class Spot final : public Light {
    void declare_own(Parameters& parameters) override {
        parameters.add("position", position_, {"The light's position.", "m"});
        parameters.add("radius", radius_,
                       {"The light's radius. A higher value softens the shadows of solids; within the radius, the "
                        "light gets no brighter.",
                        "m", above(0)});
        aim_.declare(parameters, "Direction of the axis of the light's cone.");
        parameters.add("cone", cone_,
                       {"Half-angle of the light's cone. No light falls outside the cone.", "degrees", above(0, 180)});
        parameters.add("feather", feather_,
                       {"Fraction of `cone` over which the light fades out towards the edge. 0 gives a hard edge.", "",
                        between(0, 1)});
    }

    std::vector<Lamp> shaped(Lamp lamp, double time) const override {
        constexpr float narrowest_edge = 1e-6F;
        lamp.position = position_.at(time);
        lamp.radius = radius_;
        lamp.direction = unit_or_down(aim_.at(time, *lamp.position));
        lamp.outer_cosine = sin_cos_degrees(cone_.at(time)).cos;
        lamp.inner_cosine =
            std::max(sin_cos_degrees((1 - feather_) * cone_.at(time)).cos, lamp.outer_cosine + narrowest_edge);
        return {lamp};
    }

    void check(const Json& json) override { aim_.check(json); }

    Keyed<Vec3> position_{Vec3{0, 2, 0}};
    float radius_ = 0.03F;
    Aim aim_;
    Keyed<float> cone_{30};
    float feather_ = 0.3F;
};

}  // namespace

TypeEntry<Light> spot_light() {
    return type_entry<Light, Spot>("spot", "A point light that shines only within a cone.");
}

}  // namespace mote
