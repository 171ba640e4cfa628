// Lights as a scene declares them, and the lamps that they evaluate to. Each type of light is one file in
// render/lights.
#pragma once

#include "config/animated.h"
#include "config/registered_type.h"

namespace mote {

struct EnvironmentLight;

/// One source of light at one moment.
struct Lamp {
    Vec3 color;                    ///< The colour of a white surface facing the lamp; at 1 m if it has a position.
    std::optional<Vec3> position;  ///< Empty for a directional lamp, which is infinitely far.
    Vec3 direction{0, -1, 0};      ///< The unit direction in which the light travels.
    /// The cosines of the angles from `direction` at which a spot starts to fade, and reaches zero.
    float inner_cosine = -2;
    float outer_cosine = -3;
    /// In metres if the lamp has a position; otherwise the tangent of its angular radius.
    float radius = 0;
    /// 0 for direct light, 1 for light from all of the sky around `direction`, and 2 for uniform light from everywhere.
    int spread = 0;
    /// Maximum number of cells along each axis of the transmittance grid. At 0 the lamp casts no shadows.
    int shadow_cells = 0;
    int light = 0;  ///< The number of the scene's light that it is part of.
    /// Of a rectangle around `position`, which shines toward `direction`. Zero for any other lamp.
    std::array<Vec3, 2> half_sides;
    /// If set, the lamp stands for this environment, less its suns, and `color` is its mean.
    std::shared_ptr<const EnvironmentLight> environment;
    /// With physical shading, whether things block the light of a lamp that has `spread`.
    bool is_occluded = false;

    bool is_rectangle() const { return half_sides[0] != Vec3{}; }
};

/// Where a light points: along a direction, or at a point.
struct Aim {
    Keyed<Vec3> direction{Vec3{0, -1, 0}};
    std::optional<Keyed<Vec3>> look_at;

    void declare(Parameters& parameters, std::string_view about) {
        parameters.add("direction", direction, about_direction(about));
        parameters.add("look_at", look_at, {"A point to aim the light at, instead of giving a `direction`.", "m"});
    }
    void check(const Json& json) const {
        if (look_at && json.find("direction") != nullptr) {
            json.at("look_at").location.fail(R"(give a "direction" or a "look_at", and not both)");
        }
    }
    /// Of any length.
    Vec3 at(double time, Vec3 from) const { return look_at ? look_at->at(time) - from : direction.at(time); }
};

class Light : public RegisteredType {
public:
    static constexpr Heading family{"light", "A light source, which shades particles, volumes and solids."};
    static std::vector<TypeEntry<Light>> types();

    void declare(Parameters& parameters) final {
        declare_own(parameters);
        parameters.add("color", color_, about_color("The light's colour."));
        parameters.add("intensity", intensity_,
                       {"Multiplies the light's colour. At 1, a white surface that faces a white light appears white; "
                        "for a point, spot or area light, at a distance of 1 m.",
                        "", at_least(0)});
        parameters.add("shadows", has_shadows, {"Whether particles, volumes and solids cast shadows from this light."});
        parameters.add("shadow_cells", shadow_cells,
                       {"Maximum number of cells along each axis of the grid that holds the shadows of particles and "
                        "volumes. A higher value allows sharper shadows; each cell takes 4 bytes.",
                        "", between(8, 1024)});
        parameters.add(
            "name", name_,
            About{"Names the light's layer in the `lights` pass. Lights with one name share a layer."}.otherwise(
                "its index"));
    }

    const std::string& name() const { return name_; }

    std::vector<Lamp> lamps_at(double time) const {
        return shaped({.color = intensity_.at(time) * color_.at(time), .shadow_cells = has_shadows ? shadow_cells : 0},
                      time);
    }

protected:
    /// Normalises `direction`, or returns straight down for zero, which interpolation between opposite keyframes can
    /// give.
    static Vec3 unit_or_down(Vec3 direction) { return direction == Vec3{} ? Vec3{0, -1, 0} : normalized(direction); }

    bool has_shadows = true;
    int shadow_cells = 256;

private:
    virtual void declare_own(Parameters& parameters) = 0;
    /// Returns the light's lamps at `time`. `lamp` arrives with `color` and `shadow_cells` set.
    virtual std::vector<Lamp> shaped(Lamp lamp, double time) const = 0;

    std::string name_;
    Keyed<Vec3> color_{Vec3{1, 1, 1}};
    Keyed<float> intensity_{1};
};

}  // namespace mote
