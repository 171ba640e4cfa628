// Transfer functions from a scalar to a colour: ramps and black-body radiation.
#pragma once

#include "config/animated.h"

namespace mote {

/// The linear Rec.709 colour of a black body, scaled so that its largest component is 1.
Vec3 black_body(float kelvin);

/// `[[number, value], ...]`, blended linearly.
template <class T>
struct Stops : Keyed<T> {};

template <class T>
struct Codec<Stops<T>> {
    static void read(const Json& json, const About& about, Stops<T>& stops) {
        stops = {read_key_list<T>(json, about, {})};
    }
    static Json write(const Stops<T>& /*stops*/) { return {}; }
    static TypeInfo describe(Catalog& catalog, const About& about) {
        const TypeInfo value = Codec<T>::describe(catalog, about);
        return {key_list_schema(value.schema), "list of [number, " + value.label + "]"};
    }
};

struct ColorMap {
    static constexpr Heading heading{
        "colour map", "Maps a number to a colour, either through a `ramp` or as the glow of a black body."};

    Name by;
    std::optional<Stops<Vec3>> ramp;
    std::optional<Stops<float>> kelvin;
    float reference = 2000;
    float contrast = 4;

    void declare(Parameters& parameters);
    void check(const Json& json) const;
    Vec3 at(float value) const;
};

/// Solvers store temperature either in kelvin or from 0 to about 1. A grid that reaches this is in kelvin.
constexpr float lowest_in_kelvin = 100;

/// The glow of a grid of temperatures. If they are not in kelvin, 1 stands for 2000 K.
ColorMap black_body_of(const std::string& grid, bool is_kelvin);

}  // namespace mote
