// The forms of a scene's variable beside a plain value.
#pragma once

#include "config/codecs.h"

namespace mote {

/// Whether a variable's value is a text or null, which only `${…}` can use.
bool is_text_variable(const Json& value);

struct DescribedVariable {
    static constexpr Heading heading{"described variable",
                                     "A variable that is meant to be set, and that `mote info` lists."};

    Json value;
    std::string about;
    std::optional<double> minimum;
    std::optional<double> maximum;

    void declare(Parameters& parameters);
    /// Throws an InputError unless a variable that has a range is a number within it.
    void require_in_range(const Json& given) const;
};

enum class Measure : std::uint8_t { size, center, area, volume, color, metallic };

constexpr std::array<std::string_view, 6> names_of(Measure /*unused*/) {
    return {"size", "center", "area", "volume", "color", "metallic"};
}

struct MeasuredVariable {
    static constexpr Heading heading{
        "measure", "A variable that takes its value from a model, in its pose at time 0 and without its `transform`."};

    Measure measure = Measure::size;
    Name object;

    void declare(Parameters& parameters);
};

}  // namespace mote
