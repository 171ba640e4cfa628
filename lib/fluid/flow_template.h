// Small pictures of pressure or velocity, which are blended into a flow (Krüger and Westermann 2005).
#pragma once

#include "config/codecs.h"
#include "fluid/state.h"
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

/// A template where it stands in a grid, with its Gaussian edge. In 3D its picture is the same at every depth, and the
/// edge is round.
class Stamp {
public:
    enum class Scale : std::uint8_t { none, temperature, dye };

    Stamp() = default;
    /// In its own space the template reaches from -1 to 1. The map may turn and scale it evenly.
    Stamp(const FlowTemplate& pattern, const Affine& domain_from_template, Vec3i domain, int axes);

    /// `strength` is in cells a second squared. `origin` is the cell of the domain at which the state starts.
    void press(float strength, Scale scale, float seconds, Vec3i origin, FluidState& state) const;

private:
    struct Span {
        Vec3i first;
        int count = 0;
        std::size_t start = 0;
    };

    bool is_pressure_ = true;
    float radius_ = 1;
    std::vector<Span> spans_;
    /// For pressure, the pin and the pin times the value. For velocity, its three parts.
    std::array<std::vector<float>, 3> values_;
};

constexpr std::array<std::string_view, 3> names_of(Stamp::Scale /*unused*/) {
    return {"none", "temperature", "dye"};
}

}  // namespace mote
