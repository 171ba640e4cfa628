// Post-processing of a rendered image: exposure, bloom (glow) and tone mapping.
#pragma once

#include "config/animated.h"
#include "image/image.h"

namespace mote {

struct Glow {
    static constexpr Heading heading{"glow",
                                     "Bloom: light that spreads around the bright parts of the picture, as in a lens."};

    Keyed<float> strength{0.3F};
    float radius = 0.06F;
    float threshold = 0.5F;

    void declare(Parameters& parameters) {
        parameters.add("strength", strength,
                       {"Fraction of the light above `threshold` that is blurred and added back to the picture.", "",
                        at_least(0)});
        parameters.add("radius", radius,
                       {"How far the glow reaches, as a fraction of the picture's height.", "", between(0.001, 1)});
        parameters.add("threshold", threshold,
                       {"Brightness above which a pixel glows. Only the excess is spread, so a higher value limits the "
                        "glow to highlights.",
                        "", at_least(0)});
    }
};

/// Adds an even mix of blurs from the radius down to a sixteenth of it, which falls off about as a lens's glare does.
void add_glow(const Glow& glow, double time, Image& image);

/// 2^stops.
float exposure_gain(float stops);
/// Multiplies the colours by 2^stops, then adds the glow, if any. Alpha is unchanged.
void expose(float stops, const std::optional<Glow>& glow, double time, Image& image);

enum class ToneMap : std::uint8_t { none, filmic };

constexpr std::array<std::string_view, 2> names_of(ToneMap /*unused*/) {
    return {"none", "filmic"};
}

/// Filmic tone mapping: roughly preserves middle grey, deepens the darkest shadows, and rolls highlights off smoothly
/// to white.
void apply_filmic(Image& image);

}  // namespace mote
