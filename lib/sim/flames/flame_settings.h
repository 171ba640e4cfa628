// The parameters of the flame emitter.
#pragma once

#include "config/animated.h"

namespace mote {

struct FlameBreaks {
    static constexpr Heading heading{"breaks", "How pieces break off the top of a flame."};

    float height = 0.65F;
    float rate = 6;
    float life = 0.25F;

    void declare(Parameters& parameters) {
        parameters.add(
            "height", height,
            {"Height above which a flame may break off, as a fraction of its `length`.", "", between(0.05, 100)});
        parameters.add(
            "rate", rate,
            {"Average number of breaks per second while a flame reaches above `height`.", "1/s", between(0, 1e3)});
        parameters.add("life", life,
                       {"Longest life of a broken piece. Each piece lives for this time multiplied by the cube of a "
                        "random number from 0 to 1.",
                        "s", between(0.1, 2)});
    }
};

struct FlameSmoke {
    static constexpr Heading heading{"smoke", "The smoke that the top of a flame turns into."};

    Keyed<float> height{0.8F};
    Vec3 color{0.02F, 0.02F, 0.02F};
    float opacity = 1;

    void declare(Parameters& parameters) {
        parameters.add(
            "height", height,
            {"Height at which a flame starts to turn into smoke, as a fraction of its `length`.", "", above(0)});
        parameters.add("color", color, about_color("Colour of the smoke."));
        parameters.add("opacity", opacity,
                       {"Approximate optical depth across the smoke. Higher is more opaque.", "", between(0, 100)});
    }
};

struct FlameSpread {
    static constexpr Heading heading{"spread", "Lights one flame, from which fire passes to its neighbours."};

    Vec3 from;
    float speed = 0.5F;

    void declare(Parameters& parameters) {
        parameters.add("from", from,
                       {"The flame nearest to this point is lit first. The point is in the space of the flames' "
                        "`object` or `parent`.",
                        "m"});
        parameters.add("speed", speed, {"Speed at which the fire spreads from flame to flame.", "m/s", above(0)});
    }
};

struct FlameSettings {
    std::vector<Vec3> points{{}};
    std::optional<Name> object;
    int count = 100;
    std::optional<Name> parent;
    std::optional<FlameSpread> spread;
    std::optional<double> start;
    std::optional<double> duration;

    RandomRange<float> length{0.4F};
    float life = 0.35F;
    float cooling = 0.5F;
    Keyed<Vec3> direction{Vec3{0, 1, 0}};
    Keyed<Vec3> wind;
    Keyed<float> flicker{0.15F};
    FlameBreaks breaks;

    Keyed<float> width{0.3F};
    std::vector<float> profile{0.35F, 0.95F, 1, 0.8F, 0.55F, 0.27F, 0};
    Keyed<float> noise{0.3F};
    float softness = 0.12F;
    int samples = 10'000;
    Keyed<float> intensity{1};
    RampOverLife<Vec3> color;
    std::optional<FileName> image;
    std::optional<FlameSmoke> smoke;

    FlameSettings();
    void declare(Parameters& parameters);
    void check(const Json& json);
};

}  // namespace mote
