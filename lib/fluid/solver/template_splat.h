#pragma once

#include "fluid/solver/flow_template.h"
#include "fluid/solver/state.h"
#include "os/parallel.h"

namespace mote {

/// A template where it stands in a grid, with its Gaussian edge. In 3D its picture is the same at every depth, and the
/// edge is round.
class TemplateSplat {
public:
    enum class Scale : std::uint8_t { none, temperature, dye };

    /// Cells of one row.
    struct Span {
        Vec3i first;
        int count = 0;
        std::size_t start = 0;  ///< Where their values are.
    };

    TemplateSplat() = default;
    /// In its own space the template reaches from -1 to 1. The map may turn and scale it evenly.
    TemplateSplat(const FlowTemplate& pattern, const Affine& domain_from_template, Vec3i domain, int axes);

    /// One step's use of a stamp.
    struct Use {
        const TemplateSplat* stamp = nullptr;
        float strength = 0;  ///< In cells a second squared.
        Scale scale = Scale::none;
    };

    /// Adds them to the state in order. `origin` is the cell of the domain at which it starts.
    static void splat(std::span<const Use> uses, float seconds, Vec3i origin, FluidState& state);

private:
    /// Within the state's rows from `rows.begin` up to `rows.end`, counted through all its layers.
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
