// How a solid takes the light.
#pragma once

#include "config/codecs.h"

namespace mote {

/// A matte hides what is behind it and shows the background. `shadow` is a matte that shadows darken.
enum class Visibility : std::uint8_t { solid, matte, shadow, none };

constexpr std::array<std::string_view, 4> names_of(Visibility /*unused*/) {
    return {"solid", "matte", "shadow", "none"};
}

struct Specular {
    float specular = 0.04F;
    float roughness = 0.5F;

    void declare(Parameters& parameters) {
        parameters.add("specular", specular,
                       {"Share of light that a surface mirrors, seen head on; 0 is chalk.", "", between(0, 1)});
        parameters.add("roughness", roughness, {"Width of its highlights.", "", between(0.05, 1)});
    }
};

struct ObjectMaterial {
    static constexpr Heading heading{"finish", "How an object is drawn."};

    std::optional<Vec3> color;
    std::optional<FileName> texture;
    double tiles = 1;
    Vec3 emission;
    Specular gloss;
    bool shadows = true;

    void declare(Parameters& parameters) {
        parameters.add("color", color, about_color("Its colour, times any texture.").otherwise("the model's, or grey"));
        parameters.add("texture", texture, About{"An image to wrap it in."}.otherwise("the model's"));
        parameters.add("tiles", tiles, {"Repeats of that image across it, or in each metre of a plane.", "", above(0)});
        parameters.add("emission", emission, about_color("Light that it gives off; it lights nothing else."));
        gloss.declare(parameters);
        parameters.add("shadows", shadows, {"Whether it casts shadows."});
    }
};

}  // namespace mote
