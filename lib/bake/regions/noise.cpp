#include "bake/region.h"

namespace mote {
namespace {

class NoiseRegion final : public Region {
    void declare(Parameters& parameters) override {
        parameters.add("coverage", coverage_,
                       {"Approximate fraction of the voxels that the patches cover.", "", between(-1, 2)});
        declare_feather(parameters, feather_, "coverage");
        noise_.declare(parameters);
    }

    std::vector<float> weights(const Canvas& canvas) const override {
        return weights_within(noise_.values(canvas), -1, canvas.now(coverage_), feather_);
    }

    Keyed<float> coverage_{0.5F};
    double feather_ = 0;
    NoiseSettings noise_;
};

}  // namespace

TypeEntry<Region> noise_region() {
    return type_entry<Region, NoiseRegion>("noise", "Random patches, which grow and merge as their coverage rises.");
}

}  // namespace mote
