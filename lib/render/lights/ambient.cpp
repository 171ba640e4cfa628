#include "render/light.h"

namespace mote {
namespace {

class Ambient final : public Light {
public:
    Ambient() {
        has_shadows = false;
        shadow_cells = 96;
    }

private:
    void declare_own(Parameters& /*parameters*/) override {}

    std::vector<Lamp> shaped(Lamp lamp, double /*time*/) const override {
        if (lamp.shadow_cells == 0) {
            lamp.spread = 2;
            return {lamp};
        }
        // Approximates ambient occlusion: four wide patches of sky cast shadows, and a fifth of the light is uniform.
        lamp.color = lamp.color / 5.F;
        std::vector<Lamp> lamps{{.color = lamp.color, .spread = 2, .is_occluded = true}};
        for (const Vec3 direction : {Vec3{2, -3, 1}, Vec3{-1, -3, 2}, Vec3{-2, -3, -1}, Vec3{1, -3, -2}}) {
            lamps.push_back({.color = lamp.color,
                             .direction = normalized(direction),
                             .radius = 0.7F,
                             .spread = 1,
                             .shadow_cells = lamp.shadow_cells,
                             .is_occluded = true});
        }
        return lamps;
    }
};

}  // namespace

TypeEntry<Light> ambient_light() {
    return type_entry<Light, Ambient>("ambient",
                                      "Light from all directions. With `shadows`, hollows go dark, and simple "
                                      "shading takes most of the light from above.");
}

}  // namespace mote
