#include "bake/region.h"

namespace mote {
namespace {

class Intersection final : public Region {
    void declare(Parameters& parameters) override {
        parameters.add("of", regions_, About{"The regions to intersect."}.needed());
    }

    std::vector<float> weights(const Canvas& canvas) const override {
        std::vector<float> result(canvas.size(), 1);
        for (const std::shared_ptr<const Region>& region : regions_) {
            std::ranges::transform(result, region->weights(canvas), result.begin(), std::ranges::min);
        }
        return result;
    }

    std::optional<Boxi> reach(const Canvas& canvas) const override {
        std::optional<Boxi> common;
        for (const std::shared_ptr<const Region>& region : regions_) {
            if (const std::optional<Boxi> own = region->reach(canvas)) {
                common = common ? Boxi{max(common->low, own->low), min(common->high, own->high)} : *own;
            }
        }
        return common;
    }

    Regions regions_;
};

}  // namespace

TypeEntry<Region> and_region() {
    return type_entry<Region, Intersection>(
        "and", "The intersection of several regions. A voxel's weight is the minimum of its weights in them.");
}

}  // namespace mote
