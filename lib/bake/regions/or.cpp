#include "bake/region.h"

namespace mote {
namespace {

class Union final : public Region {
    void declare(Parameters& parameters) override {
        parameters.add("of", regions_, About{"The regions to unite."}.needed());
    }

    std::vector<float> weights(const Canvas& canvas) const override { return united_weights(regions_, canvas); }

    std::optional<Boxi> reach(const Canvas& canvas) const override {
        Boxi all;
        for (const std::shared_ptr<const Region>& region : regions_) {
            const std::optional<Boxi> own = region->reach(canvas);
            if (!own) {
                return std::nullopt;
            }
            all.include(*own);
        }
        return all;
    }

    Regions regions_;
};

}  // namespace

TypeEntry<Region> or_region() {
    return type_entry<Region, Union>(
        "or", "The union of several regions. A voxel's weight is the maximum of its weights in them.");
}

}  // namespace mote
