#include "bake/region.h"

namespace mote {
namespace {

class DepthRegion final : public Region {
    void declare(Parameters& parameters) override {
        parameters.add(
            "min", minimum_,
            {"Minimum depth below the surface. The outermost voxels are at depth 0.", "voxels", at_least(0)});
        parameters.add("max", maximum_,
                       About{"Maximum depth below the surface.", "voxels", at_least(0)}.otherwise("any"));
        declare_feather(parameters, feather_, "voxels");
    }

    std::vector<float> weights(const Canvas& canvas) const override {
        return weights_within(canvas.numbers({"depth"}), canvas.now(minimum_), canvas.now(maximum_), feather_);
    }

    Keyed<float> minimum_;
    Keyed<float> maximum_{largest_value};
    double feather_ = 0;
};

}  // namespace

TypeEntry<Region> depth_region() {
    return type_entry<Region, DepthRegion>("depth",
                                           "Voxels within a range of depths below the surface of a solid shape.");
}

}  // namespace mote
