#include "bake/region.h"

namespace mote {
namespace {

class Complement final : public Region {
    void declare(Parameters& parameters) override {
        parameters.add("of", regions_, About{"The regions to exclude."}.needed());
    }

    std::vector<float> weights(const Canvas& canvas) const override {
        std::vector<float> result = united_weights(regions_, canvas);
        for (float& weight : result) {
            weight = 1 - weight;
        }
        return result;
    }

    Regions regions_;
};

}  // namespace

TypeEntry<Region> not_region() {
    return type_entry<Region, Complement>(
        "not", "The complement of one or more regions: the voxels that are in none of them.");
}

}  // namespace mote
