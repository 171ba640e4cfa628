#include "mesh/object_material.h"

#include "math/math.h"

namespace mote {

void SurfaceSettings::declare(Parameters& parameters) {
    parameters.add("specular", specular,
                   About{"Fraction of the light that the surface reflects specularly at normal incidence. At 0 it "
                         "looks like chalk. With physical shading, a model's own takes the place of the default.",
                         "", between(0, 1)});
    parameters.show_default(Specular{}.specular);
    parameters.add("roughness", roughness,
                   About{"Roughness of the surface. 0 is a mirror; higher values give wider, dimmer highlights. With "
                         "physical shading, a model's own takes the place of the default.",
                         "", between(0, 1)});
    parameters.show_default(Specular{}.roughness);
    parameters.add("metallic", metallic,
                   About{"At 1 the surface is a metal, whose reflections take its colour. Needs physical shading.", "",
                         between(0, 1)}
                       .otherwise("the model's, or 0"));
    parameters.add("transmission", transmission,
                   About{"At 1 the surface lets light through, as glass or water does, tinted by its colour. Needs "
                         "physical shading.",
                         "", between(0, 1)}
                       .otherwise("the model's, or 0"));
    parameters.add(
        "ior", ior,
        About{"Index of refraction: 1.33 for water, 1.5 for glass, 2.42 for diamond.", "", between(1, 4)}.otherwise(
            "the model's, or 1.5"));
    parameters.add("thin", thin,
                   About{"Whether a surface with `transmission` is a thin wall, such as a window or a bubble, which "
                         "does not bend light."}
                       .otherwise("the model's, or false"));
    parameters.add("attenuation_color", attenuation_color,
                   about_color("The colour that white light has after `attenuation_distance` within a body that has "
                               "`transmission`.")
                       .otherwise("the model's, or white"));
    parameters.add(
        "attenuation_distance", attenuation_distance,
        {"Distance within the body, before its transform, at which light has `attenuation_color`.", "m", above(0)});
    parameters.add("clearcoat", clearcoat,
                   About{"Strength of a clear, glossy varnish over the surface, as on a car. Needs physical shading.",
                         "", between(0, 1)}
                       .otherwise("the model's, or 0"));
}

Specular SurfaceSettings::specular_lobe() const {
    constexpr float smoothest = 0.05F;
    return {specular.value_or(Specular{}.specular), std::max(roughness.value_or(Specular{}.roughness), smoothest)};
}

void SurfaceSettings::apply_to(SurfaceTerms& terms) const {
    const auto replace = [](const std::optional<float>& value, MappedNumber& number) {
        if (value) {
            number = {*value};
        }
    };
    replace(roughness, terms.roughness);
    replace(metallic, terms.metallic);
    replace(transmission, terms.transmission);
    replace(clearcoat, terms.clearcoat);
    // A model that is made glass here is a body, and no metal, whatever it was.
    if (transmission.value_or(0) > 0) {
        replace(metallic.value_or(0), terms.metallic);
    }
    terms.is_thin = thin.value_or(terms.is_thin && !transmission);
    terms.ior = ior.value_or(terms.ior);
    terms.reflectance = specular || ior ? specular : terms.reflectance;
    for (int channel = 0; attenuation_color && channel < 3; ++channel) {
        terms.absorption[channel] =
            -logarithm(std::clamp((*attenuation_color)[channel], 1e-6F, 1.F)) / attenuation_distance;
    }
}

void ObjectMaterial::declare(Parameters& parameters) {
    parameters.add(
        "color", color,
        about_color("Base colour of the object, multiplied by any texture.").otherwise("the model's, or grey"));
    parameters.add(
        "texture", texture,
        About{"An image, a sequence or a movie to use as the object's colour texture."}.otherwise("the model's"));
    parameters.add("tiles", tiles,
                   {"Number of times that `texture` and the other maps repeat across the object, or per metre on a "
                    "plane. For a `ground`, higher values make the pattern smaller.",
                    "", above(0)});
    parameters.add("emission", emission,
                   about_color("Light emitted by the object's surface. With physical shading it lights other things."));
    parameters.add("illumination", illumination,
                   {"Multiplies the light that the object's emission casts on other things. The camera sees the "
                    "emission as it is.",
                    "", at_least(0)});
    surface.declare(parameters);
    parameters.add(
        "emission_map", emission_map,
        About{"An image, a sequence or a movie that the object emits, multiplied by any `emission`."}.otherwise(
            "the model's"));
    parameters.add("normal_map", normal_map,
                   About{"An image of normals in tangent space, with green toward the image's top, as in glTF. Needs "
                         "physical shading."}
                       .otherwise("the model's"));
    parameters.add(
        "normal_scale", normal_scale,
        About{"Multiplies the slopes of the normal map or the `ground`. At 0 the surface is smooth."}.otherwise(
            "the model's, or 1"));
    parameters.add("roughness_map", roughness_map,
                   About{"An image whose green or grey is the roughness, multiplied by any `roughness`. Needs physical "
                         "shading."}
                       .otherwise("the model's"));
    parameters.add("metallic_map", metallic_map,
                   About{"An image whose blue or grey says where the surface is a metal, multiplied by any `metallic`. "
                         "Needs physical shading."}
                       .otherwise("the model's"));
    parameters.add(
        "occlusion_map", occlusion_map,
        About{"An image whose red or grey multiplies the ambient and bounced light. Needs physical shading."}.otherwise(
            "the model's"));
    parameters.add("ground", ground,
                   {"A procedural material, laid on the object from above. `color` and `roughness` change its own. "
                    "Needs physical shading."});
    parameters.add("shadows", shadows, {"Whether the object casts shadows."});
}

void ObjectMaterial::check(const Json& json) const {
    for (const char* key : {"texture", "normal_map", "roughness_map"}) {
        if (const Json* const given = json.find(key); given != nullptr && ground != GroundType::none) {
            given->location.fail(R"(a "ground" has its own colours, bumps and roughness; give one or the other)");
        }
    }
}

}  // namespace mote
