#pragma once

#include "fluid/solver/flow_template.h"
#include "fluid/solver/state.h"
#include "os/parallel.h"

namespace mote {

/// A template resampled at its position in a grid, with a Gaussian falloff. In 3D the image is the same at every depth,
/// and the falloff is spherical.
class TemplateSplat {
public:
    enum class Scale : std::uint8_t { none, temperature, dye };

    /// A run of cells in one row.
    struct Span {
        Vec3i first;
        int count = 0;
        std::size_t start = 0;  ///< Index of the first cell's value.
    };

    TemplateSplat() = default;
    /// In its own space the template reaches from -1 to 1. The map may turn and scale it evenly.
    TemplateSplat(const FlowTemplate& pattern, const Affine& domain_from_template, Vec3i domain, int axes);

    /// One step's use of a splat.
    struct Use {
        const TemplateSplat* footprint = nullptr;
        float strength = 0;  ///< In cells a second squared.
        Scale scale = Scale::none;
    };

    /// Adds the uses to the state in order. `origin` is the domain cell at which the state's window starts.
    static void splat(std::span<const Use> uses, float seconds, Vec3i origin, FluidState& state);

private:
    /// Splats into the state's rows from `rows.begin` up to `rows.end`, which are counted through all its layers.
    void splat_rows(const Use& use, float seconds, Vec3i origin, Chunk rows, FluidState& state) const;

    bool is_pressure_ = true;
    float radius_ = 1;
    std::vector<Span> spans_;
    /// For pressure, the pin and the pin times the value. For velocity, its part along each axis.
    std::array<Field, 3> values_;
};

constexpr std::array<std::string_view, 3> names_of(TemplateSplat::Scale /*unused*/) {
    return {"none", "temperature", "dye"};
}

}  // namespace mote
