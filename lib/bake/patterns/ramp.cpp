#include "bake/pattern.h"

namespace mote {
namespace {

class Ramp final : public Pattern {
    void declare_own(Parameters& parameters) override {
        parameters.add("grid", grid_,
                       About{"The grid whose values are looked up in `stops`: one of the shape's, or `depth` in "
                             "voxels. A vector grid gives its vectors' lengths."}
                           .needed());
    }

    std::vector<float> positions(const Canvas& canvas) const override { return canvas.numbers(grid_); }

    Name grid_;
};

}  // namespace

TypeEntry<Pattern> ramp_pattern() {
    return type_entry<Pattern, Ramp>("ramp",
                                     "Maps the values of a grid, as earlier layers left them, through `stops`.");
}

}  // namespace mote
