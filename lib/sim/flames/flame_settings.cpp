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
    parameters.add("points", points, About{"Position of each flame's base.", "m"}.otherwise("one at the origin"));
    parameters.add("parent", parent, {"Name of a shape or object that the `points` are attached to and move with."});
    parameters.add("object", object,
                   {"Name of an object over whose surface the flames are scattered, in place of `points`."});
    parameters.add("count", count, {"Number of flames scattered over the `object`.", "", between(1, max_flames)});
    parameters.add("spread", spread,
                   About{"Makes the fire spread from one flame to its neighbours."}.otherwise("all at once"));
    parameters.add("start", start, About{"Time at which the first flame is lit.", "s"}.otherwise("with the warm-up"));
    parameters.add("duration", duration,
                   About{"How long each flame burns after it is lit.", "s", at_least(0)}.otherwise("for ever"));
    parameters.add("length", length,
                   {"Length of a flame: how far its gas rises in still air.", "m", between(1e-6, 1e6)});
    parameters.add("life", life,
                   {"Time that the gas takes to rise through the flame's `length`. Lower values make a faster flame.",
                    "s", between(0.02, 100)});
    parameters.add("cooling", cooling,
                   {"How quickly buoyancy decays as the gas ages. At the end of `life` the gas rises at exp(-cooling) "
                    "times its initial speed.",
                    "", between(0, 20)});
    parameters.add("direction", direction, about_direction("Direction in which the flames rise."));
    parameters.add("wind", wind,
                   {"Velocity of a wind that advects the flames. The system's forces also act on them.", "m/s"});
    parameters.add("flicker", flicker,
                   {"Speed of the turbulence that bends a flame's spine, relative to the speed at which the gas rises. "
                    "Higher values flicker more.",
                    "", between(0, 100)});
    parameters.add("breaks", breaks, {"How pieces break off the top of a flame and fly away."});
    parameters.add("width", width, {"Width of a flame, relative to its `length`.", "", between(1e-3, 100)});
    parameters.add(
        "profile", profile,
        About{"B-spline control values for a flame's outline, from base to tip, as fractions of its `width`.", "",
              between(0, 1)}
            .otherwise("a teardrop"));
    parameters.add(
        "noise", noise,
        {"How far rising noise displaces a flame's surface, relative to the flame's width.", "", between(0, 100)});
    parameters.add("softness", softness,
                   {"Distance from a flame's surface at which its density is halved, relative to the flame's radius. "
                    "Higher values blur the edge.",
                    "", between(0.01, 2)});
    parameters.add("samples", samples,
                   {"Number of particles that draw each flame. More make the flame smoother, but no brighter.", "",
                    between(1, 1e7)});
    parameters.add("intensity", intensity, {"Multiplies the light that the flames emit.", "", at_least(0)});
    parameters.add("color", color,
                   about_color("Colour of the flames. Its `over_life` ramp runs from a flame's base to its tip.")
                       .otherwise("a fire's, or white with an image"));
    parameters.add("image", image, {"An image that is wrapped around each flame and multiplies its `color`."});
    parameters.add("smoke", smoke, About{"Turns the top of each flame into smoke."}.otherwise("none"));
}

void FlameSettings::check(const Json& json) {
    for (const char* key : {"points", "parent"}) {
        if (const Json* given = json.find(key); given != nullptr && object) {
            given->location.fail(R"(flames on an "object" already have their positions, and move with it)");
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
    // A given colour replaces the whole default, including its ramp.
    if (const Json* given = json.find("color");
        given != nullptr ? given->find("over_life") == nullptr : image.has_value()) {
        color.over_life.reset();
    }
}

}  // namespace mote
