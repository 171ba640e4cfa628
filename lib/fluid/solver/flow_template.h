// Flow templates: small images of pressure or velocity that are blended into a fluid (Krüger and Westermann 2005).
#pragma once

#include "config/codecs.h"
#include "image/image.h"

namespace mote {

enum class Quantity : std::uint8_t { pressure, velocity, dye };

constexpr std::array<std::string_view, 3> names_of(Quantity /*unused*/) {
    return {"pressure", "velocity", "dye"};
}

/// In a template's file, pressure is green minus red. Velocity is red (rightward) and green (upward), with level 128 as
/// zero. Alpha scales both.
struct FlowTemplate {
    Quantity quantity = Quantity::pressure;
    Vec2i size;
    std::vector<Vec2> values;  ///< From the bottom row up; at most 1. Pressure is the first of the two.

    /// The quantity that a file holds, by its name. Throws unless the name ends like `.velocity.png` or
    /// `.pressure.png`.
    static Quantity quantity_in(const std::string& name);
    /// Decodes the bytes of an image file called `name`.
    static FlowTemplate decode(std::string_view bytes, const std::string& name);
    /// Reads a template from a file, or by the name of one that Mote ships.
    static FlowTemplate read(const Json& name);
    /// Encodes the template as an image, scaled so that its largest value is 1.
    Image picture() const;
};

}  // namespace mote
