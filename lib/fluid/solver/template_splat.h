#pragma once

#include "fluid/solver/flow_template.h"
#include "fluid/solver/state.h"
#include "os/parallel.h"

namespace mote {

/// A template resampled at its position in a grid, with a falloff that is spherical in 3D. An image is the same at
/// every depth, and its falloff is Gaussian. A 3D template is kept whole in its middle.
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
        bool wakes = false;  ///< Whether it adds to the state's `stirring`.
    };

    /// Adds the uses to the state in order.
    static void splat(std::span<const Use> uses, float seconds, FluidState& state);

    const Boxi& cells() const { return cells_; }

private:
    /// Splats into a window's rows from `rows.begin` up to `rows.end`, which are counted through all its layers.
    void splat_rows(const Use& use, float seconds, const Window& window, Chunk rows, FluidState& state) const;

    Boxi cells_;
    bool is_pressure_ = true;
    float radius_ = 1;
    std::vector<Span> spans_;
    /// For pressure, the pin and the pin times the value. For velocity, its part along each axis. The last is the
    /// falloff.
    std::array<Field, 4> values_;
};

constexpr std::array<std::string_view, 3> names_of(TemplateSplat::Scale /*unused*/) {
    return {"none", "temperature", "dye"};
}

}  // namespace mote
