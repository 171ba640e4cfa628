#include "bake/pattern.h"

namespace mote {
namespace {

class Ramp final : public Pattern {
    void declare_own(Parameters& parameters) override {
        parameters.add(
            "grid", grid_,
            About{"One of the shape's grids, or `depth` in voxels; vectors count by their length."}.needed());
    }

    std::vector<float> positions(const Canvas& canvas) const override { return canvas.numbers(grid_); }

    Name grid_;
};

}  // namespace

TypeEntry<Pattern> ramp_pattern() {
    return type_entry<Pattern, Ramp>("ramp", "Goes by the value of a grid, as earlier layers left it.");
}

}  // namespace mote
