#pragma once

#include "config/animated.h"
#include "config/registered_type.h"

namespace mote {

/// One source of light at one moment.
struct Lamp {
    Vec3 color;                    ///< What a white surface that faces it shows; for one with a position, at 1 m.
    std::optional<Vec3> position;  ///< With none, it is infinitely far.
    Vec3 direction{0, -1, 0};      ///< The way that its light travels; a unit vector.
    /// The cosines of the angles from `direction` at which a spot starts to fade, and is gone.
    float inner_cosine = -2;
    float outer_cosine = -3;
    /// Its radius: in metres if it has a position, and else the tangent of its angle.
    float radius = 0;
    /// 0 for a beam. At 1 it comes from all of the sky around `direction`, and at 2 from everywhere.
    int spread = 0;
    /// The most cells across the grid of its shadows; with 0 it has none.
    int shadow_cells = 0;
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
                        "for a point or spot light, at a distance of 1 m.",
                        "", at_least(0)});
        parameters.add("shadows", has_shadows, {"Whether particles, volumes and solids cast shadows from this light."});
        parameters.add("shadow_cells", shadow_cells,
                       {"Maximum number of cells along each axis of the grid that holds the shadows of particles and "
                        "volumes. A higher value allows sharper shadows; each cell takes 4 bytes.",
                        "", between(8, 1024)});
    }

    std::vector<Lamp> lamps_at(double time) const {
        return shaped({.color = intensity_.at(time) * color_.at(time), .shadow_cells = has_shadows ? shadow_cells : 0},
                      time);
    }

protected:
    /// Keys that point opposite ways pass through zero.
    static Vec3 unit_or_down(Vec3 direction) { return direction == Vec3{} ? Vec3{0, -1, 0} : normalized(direction); }

    bool has_shadows = true;
    int shadow_cells = 256;

private:
    virtual void declare_own(Parameters& parameters) = 0;
    /// `lamp` has the colour and the shadows.
    virtual std::vector<Lamp> shaped(Lamp lamp, double time) const = 0;

    Keyed<Vec3> color_{Vec3{1, 1, 1}};
    Keyed<float> intensity_{1};
};

}  // namespace mote
