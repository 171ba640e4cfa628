// Black-body colours: Planck's law, integrated against the CIE 1931 colour matching functions in the piecewise Gaussian
// fit of Wyman, Sloan and Shirley (2013).
#include "volume/color_map.h"

#include "base/assert.h"
#include "math/math.h"

namespace mote {
namespace {

/// Colours are tabulated by reciprocal temperature, in which they change evenly.
constexpr int table_steps = 512;
constexpr float coldest = 500;

Vec3 observer(float nanometres) {
    const auto lobe = [&](float peak, float below, float above) {
        const float distance = (nanometres - peak) / (nanometres < peak ? below : above);
        return exponential(-distance * distance / 2);
    };
    return {1.056F * lobe(599.8F, 37.9F, 31) + 0.362F * lobe(442, 16, 26.7F) - 0.065F * lobe(501.1F, 20.4F, 26.2F),
            0.821F * lobe(568.8F, 46.9F, 40.5F) + 0.286F * lobe(530.9F, 16.3F, 31.1F),
            1.217F * lobe(437, 11.8F, 36) + 0.681F * lobe(459, 26, 13.8F)};
}

Vec3 summed_spectrum(float inverse_kelvin) {
    constexpr float second_radiation_constant = 1.4388e7F;  // nm K
    Vec3 xyz;
    // The fit falls off too slowly in the far red, where a cold body is brightest.
    for (int nanometres = 380; nanometres <= 690; nanometres += 5) {
        const auto length = static_cast<float>(nanometres);
        xyz += power(length / 500, -5) / (exponential(second_radiation_constant * inverse_kelvin / length) - 1) *
               observer(length);
    }
    const Vec3 rgb = max({dot(xyz, {3.2406F, -1.5372F, -0.4986F}), dot(xyz, {-0.9689F, 1.8758F, 0.0415F}),
                          dot(xyz, {0.0557F, -0.204F, 1.057F})},
                         Vec3{});
    return rgb / largest(rgb);
}

}  // namespace

Vec3 black_body(float kelvin) {
    static const std::vector<Vec3> table = [] {
        std::vector<Vec3> colors(table_steps + 2);
        for (std::size_t step = 0; step < colors.size(); ++step) {
            colors[step] = summed_spectrum(std::max(static_cast<float>(step), 0.5F) / (table_steps * coldest));
        }
        return colors;
    }();
    const float position = kelvin > coldest ? table_steps * coldest / kelvin : table_steps;
    const auto below = static_cast<std::size_t>(position);
    MOTE_ASSERT(below + 1 < table.size());
    return mix(table[below], table[below + 1], position - static_cast<float>(below));
}

ColorMap black_body_of(const std::string& grid, bool is_kelvin) {
    constexpr float kelvin_at_one = 2000;
    ColorMap map{{grid}};
    if (!is_kelvin) {
        map.kelvin.emplace().keys = {{0, 0}, {lowest_in_kelvin, lowest_in_kelvin * kelvin_at_one}};
    }
    return map;
}

void ColorMap::declare(Parameters& parameters) {
    parameters.add("by", by,
                   About{"The value that selects the colour. For particles: `age`, `share_of_life`, `speed` or any "
                         "attribute in their files; for a volume: the name of a grid."}
                       .needed());
    parameters.add("ramp", ramp,
                   about_color("Maps values of `by` to colours, interpolating linearly between the stops."));
    parameters.add("kelvin", kelvin,
                   About{"Maps values of `by` to black-body temperatures, interpolating linearly between the stops.",
                         "K", at_least(0)}
                       .otherwise("the value itself"));
    parameters.add("reference", reference, {"The black-body temperature at which the brightness is 1.", "K", above(0)});
    parameters.add(
        "contrast", contrast,
        {"Black-body brightness is proportional to the temperature raised to this power. At 0 only the hue varies.", "",
         between(0, 10)});
}

void ColorMap::check(const Json& json) const {
    if (ramp && kelvin) {
        json.at("kelvin").location.fail(R"(give a "ramp" or "kelvin", and not both)");
    }
}

Vec3 ColorMap::at(float value) const {
    if (ramp) {
        return ramp->at(value);
    }
    const float temperature = kelvin ? kelvin->at(value) : value;
    return power(temperature / reference, contrast) * black_body(temperature);
}

}  // namespace mote
