#include "bake/region.h"

namespace mote {
namespace {

class RangeRegion final : public Region {
    void declare(Parameters& parameters) override {
        parameters.add("grid", grid_, About{"One of the shape's grids; vectors count by their length."}.needed());
        parameters.add("min", least_, About{"Least value."}.otherwise("any"));
        parameters.add("max", most_, About{"Greatest value."}.otherwise("any"));
        declare_feather(parameters, feather_, "the grid's");
    }

    std::vector<float> weights(const Canvas& canvas) const override {
        return weights_within(canvas.numbers(grid_), canvas.now(least_), canvas.now(most_), feather_);
    }

    Name grid_;
    Keyed<float> least_{-largest_value};
    Keyed<float> most_{largest_value};
    double feather_ = 0;
};

}  // namespace

KindOf<Region> range_region() {
    return kind<Region, RangeRegion>("range", "Voxels where a grid's value lies in a range.");
}

}  // namespace mote
