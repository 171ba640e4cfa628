#include "bake/region.h"

namespace mote {
namespace {

class RangeRegion final : public Region {
    void declare(Parameters& parameters) override {
        parameters.add(
            "grid", grid_,
            About{"Name of the shape's grid to test. A vector grid is tested by its vectors' lengths."}.needed());
        parameters.add("min", minimum_, About{"Minimum grid value that is inside the region."}.otherwise("any"));
        parameters.add("max", maximum_, About{"Maximum grid value that is inside the region."}.otherwise("any"));
        declare_feather(parameters, feather_, "the grid's");
    }

    std::vector<float> weights(const Canvas& canvas) const override {
        return weights_within(canvas.numbers(grid_), canvas.now(minimum_), canvas.now(maximum_), feather_);
    }

    Name grid_;
    Keyed<float> minimum_{-largest_value};
    Keyed<float> maximum_{largest_value};
    double feather_ = 0;
};

}  // namespace

TypeEntry<Region> range_region() {
    return type_entry<Region, RangeRegion>("range", "Voxels where a grid's value lies in a range.");
}

}  // namespace mote
