// The material and visibility of an object in a scene.
#pragma once

#include "image/footage.h"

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
                       {"Fraction of the light that the surface reflects specularly at normal incidence. At 0 it looks "
                        "like chalk.",
                        "", between(0, 1)});
        parameters.add(
            "roughness", roughness,
            {"Roughness of the surface. Higher values give wider, dimmer highlights.", "", between(0.05, 1)});
    }
};

struct ObjectMaterial {
    static constexpr Heading heading{"finish", "The material that an object is drawn with."};

    std::optional<Vec3> color;
    std::optional<TextureSetting> texture;
    double tiles = 1;
    Vec3 emission;
    Specular specular_lobe;
    bool shadows = true;

    void declare(Parameters& parameters) {
        parameters.add(
            "color", color,
            about_color("Base colour of the object, multiplied by any texture.").otherwise("the model's, or grey"));
        parameters.add(
            "texture", texture,
            About{"An image, a sequence or a movie to use as the object's colour texture."}.otherwise("the model's"));
        parameters.add(
            "tiles", tiles,
            {"Number of times that `texture` repeats across the object, or per metre on a plane.", "", above(0)});
        parameters.add("emission", emission,
                       about_color("Light emitted by the object's surface. It does not illuminate anything else."));
        specular_lobe.declare(parameters);
        parameters.add("shadows", shadows, {"Whether the object casts shadows."});
    }
};

}  // namespace mote
