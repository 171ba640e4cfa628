// Small pictures of pressure or velocity, which are blended into a flow (Krüger and Westermann 2005).
#pragma once

#include "config/codecs.h"
#include "image/image.h"

namespace mote {

enum class Quantity : std::uint8_t { pressure, velocity, dye };

constexpr std::array<std::string_view, 3> names_of(Quantity /*unused*/) {
    return {"pressure", "velocity", "dye"};
}

/// In its file, pressure is green less red, and velocity is red and green about level 128, to the right and up. Alpha
/// scales both.
struct FlowTemplate {
    Quantity quantity = Quantity::pressure;
    Vec2i size;
    std::vector<Vec2> values;  ///< From the bottom row up; at most 1. Pressure is the first of the two.

    /// A name must end like `.velocity.png` or `.pressure.png`.
    static Quantity quantity_in(const std::string& name);
    /// From the bytes of an image.
    static FlowTemplate decode(std::string_view bytes, const std::string& name);
    /// A file, or the name of one that Mote ships.
    static FlowTemplate read(const Json& name);
    /// Scaled so that its largest value is 1.
    Image picture() const;
};

}  // namespace mote
