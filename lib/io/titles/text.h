// Lines of text as a model.
#pragma once

#include "io/titles/fonts.h"
#include "mesh/model.h"

namespace mote {

enum class Alignment : std::uint8_t { left, center, right };

constexpr std::array<std::string_view, 3> names_of(Alignment /*unused*/) {
    return {"left", "center", "right"};
}

struct TextSettings {
    std::optional<Name> text;
    OneOrMore<Font> fonts;
    double height = 1;
    Alignment align = Alignment::center;
    double line_spacing = 1;
    double letter_spacing = 0;
    Vec3 color{1, 1, 1};

    void declare(Parameters& parameters);
    /// Finds the default font if it is needed. Without a `text`, the other keys are errors.
    void check(const Json& json);
    /// A `Model::is_prism` that is centred on x, with its last baseline on y = 0. Throws an InputError for a character
    /// that no font has.
    Model model() const;
};

/// How much of each pixel some letters cover.
struct Lettering {
    Vec2i size;
    std::vector<std::uint8_t> levels;  ///< With the bottom row first.

    float at(int x, int y) const {
        const bool is_within = x >= 0 && y >= 0 && x < size.x && y < size.y;
        return is_within ? static_cast<float>(levels[static_cast<std::size_t>(y) * size.x + x]) / 255 : 0;
    }
};

/// One line in the default font, for a label. A character that it lacks shows as a box.
Lettering lettering_of(const std::string& text, double pixels_per_em);

}  // namespace mote
