#pragma once

#include "config/animated.h"

namespace mote {

struct FlameBreaks {
    static constexpr Heading heading{"breaks", "How the top of a flame comes off."};

    float height = 0.65F;
    float rate = 6;
    float life = 0.25F;

    void declare(Parameters& parameters) {
        parameters.add("height", height,
                       {"What is above this share of its `length` may break off.", "", between(0.05, 100)});
        parameters.add("rate", rate, {"How often, on average, while it is that high.", "1/s", between(0, 1e3)});
        parameters.add("life", life,
                       {"A piece lives this times the cube of a number from 0 to 1.", "s", between(0.1, 2)});
    }
};

struct FlameSmoke {
    static constexpr Heading heading{"smoke", "What a flame turns to at its top."};

    Keyed<float> height{0.8F};
    Vec3 color{0.02F, 0.02F, 0.02F};
    float opacity = 1;

    void declare(Parameters& parameters) {
        parameters.add("height", height, {"From this share of its `length` up.", "", above(0)});
        parameters.add("color", color, about_color("Its colour."));
        parameters.add("opacity", opacity, {"About the optical depth across it.", "", between(0, 100)});
    }
};

struct FlameSpread {
    static constexpr Heading heading{"spread", "Lights one flame, from which fire passes to its neighbours."};

    Vec3 from;
    float speed = 0.5F;

    void declare(Parameters& parameters) {
        parameters.add("from", from,
                       {"The nearest to this is first; it is in the space of their object or parent.", "m"});
        parameters.add("speed", speed, {"How fast it passes on.", "m/s", above(0)});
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
