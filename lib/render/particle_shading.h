#pragma once

#include "config/codecs.h"

namespace mote {

enum class ParticleModel : std::uint8_t { volume, surface, sphere, flake, hair };

constexpr std::array<std::string_view, 5> names_of(ParticleModel /*unused*/) {
    return {"volume", "surface", "sphere", "flake", "hair"};
}

/// How physical shading lights the particles of a look that draws them as sprites.
struct ParticleShading {
    ParticleModel model = ParticleModel::volume;
    float roughness = 0.4F;
    float specular = 0.04F;
    std::optional<float> metallic;
    float tumble = 90;

    void declare(Parameters& parameters) {
        parameters.add(
            "shade", model,
            {"What physical shading lights each particle as: a speck of a `volume`; a bit of a `surface`, by "
             "its `normal` attribute; a tiny `sphere`; a glinting `flake`; or a `hair` along its path."});
        parameters.add("roughness", roughness,
                       {"Roughness of a particle that is shaded as a surface, flake or hair. Higher values give wider, "
                        "dimmer highlights.",
                        "", between(0, 1)});
        parameters.add("specular", specular,
                       {"Fraction of the light that a particle reflects specularly at normal incidence, unless it is "
                        "shaded as a volume.",
                        "", between(0, 1)});
        parameters.add(
            "metallic", metallic,
            About{"At 1 a particle is a metal, whose highlights take its colour, unless it is shaded as a volume.", "",
                  between(0, 1)}
                .otherwise("1 for a flake, else 0"));
        parameters.add("tumble", tumble,
                       {"How fast flakes turn, each about a random axis, if they have no `orientation`.", "degrees/s"});
    }
};

}  // namespace mote
