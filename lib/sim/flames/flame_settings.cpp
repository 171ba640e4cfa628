#include "sim/flames/flame_settings.h"

namespace mote {
namespace {

constexpr int max_flames = 20'000;

}  // namespace

FlameSettings::FlameSettings() : color(Vec3::all(1)) {
    color.over_life.emplace().keys = {{0, {0.3F, 0.16F, 0.2F}},
                                      {0.15, {2.2F, 0.9F, 0.13F}},
                                      {0.45, {2.6F, 1, 0.12F}},
                                      {0.8, {2.2F, 0.5F, 0.04F}},
                                      {1, {1.4F, 0.2F, 0.01F}}};
}

void FlameSettings::declare(Parameters& parameters) {
    parameters.add("points", points, About{"Where flames stand.", "m"}.otherwise("one at the origin"));
    parameters.add("parent", parent, {"A shape or object that those ride on."});
    parameters.add("object", object, {"In place of points: an object whose surface they stand on."});
    parameters.add("count", count, {"How many stand on it.", "", between(1, max_flames)});
    parameters.add("spread", spread, About{"How they catch."}.otherwise("all at once"));
    parameters.add("start", start, About{"When the first is lit.", "s"}.otherwise("with the warm-up"));
    parameters.add("duration", duration, About{"How long each burns.", "s", at_least(0)}.otherwise("for ever"));
    parameters.add("length", length, {"How far its gas rises in still air.", "m", between(1e-6, 1e6)});
    parameters.add("life", life, {"The time that takes.", "s", between(0.02, 100)});
    parameters.add("cooling", cooling,
                   {"Buoyancy falls with age, to e^-this at the end of that time.", "", between(0, 20)});
    parameters.add("direction", direction, about_direction("The way that it rises."));
    parameters.add("wind", wind, {"Carries it. The system's forces act too.", "m/s"});
    parameters.add("flicker", flicker,
                   {"Speed of the noise that bends its spine, against that at which it rises.", "", between(0, 100)});
    parameters.add("breaks", breaks, {"Pieces that fly off."});
    parameters.add("width", width, {"Against its length.", "", between(1e-3, 100)});
    parameters.add("profile", profile,
                   About{"Control values of its width, from foot to tip.", "", between(0, 1)}.otherwise("a teardrop"));
    parameters.add("noise", noise,
                   {"How far rising noise displaces its surface, against its width.", "", between(0, 100)});
    parameters.add("softness", softness,
                   {"Distance from the surface at which density is halved, against its radius.", "", between(0.01, 2)});
    parameters.add("samples", samples,
                   {"Particles in each flame; more make it smoother and no brighter.", "", between(1, 1e7)});
    parameters.add("intensity", intensity, {"Factor on its light.", "", at_least(0)});
    parameters.add("color", color,
                   about_color("`over_life` is from foot to tip.").otherwise("a fire's, or white with an image"));
    parameters.add("image", image, {"A picture wrapped around it, which multiplies that."});
    parameters.add("smoke", smoke, About{"Its top, as smoke."}.otherwise("none"));
}

void FlameSettings::check(const Json& json) {
    for (const char* key : {"points", "parent"}) {
        if (const Json* given = json.find(key); given != nullptr && object) {
            given->location.fail(R"(flames on an "object" already have their places, and ride on it)");
        }
    }
    if (const Json* given = json.find("count"); given != nullptr && !object) {
        given->location.fail(R"(this is for flames on an "object"; else list their "points")");
    }
    if (points.empty() || points.size() > max_flames) {
        json.at("points").expected(fmt::format("from 1 to {} points", max_flames));
    }
    if (profile.size() < 2 || profile.size() > 64) {
        json.at("profile").expected("from 2 to 64 numbers");
    }
    // What is given takes the place of the whole default, ramp and all.
    if (const Json* given = json.find("color");
        given != nullptr ? given->find("over_life") == nullptr : image.has_value()) {
        color.over_life.reset();
    }
}

}  // namespace mote
