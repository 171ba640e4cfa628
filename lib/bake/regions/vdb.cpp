#include "bake/region.h"

namespace mote {
namespace {

class VdbRegion final : public Region {
    void declare(Parameters& parameters) override {
        source_.declare(parameters);
        parameters.add("threshold", threshold_,
                       About{"The region is where the grid's value is above this threshold or, in a level set, where "
                             "the signed distance is below it."}
                           .otherwise("0.5; 0 in a level set"));
        declare_feather(parameters, feather_, "the grid's");
    }

    void check(const Json& /*json*/) override { source_.open(GridSampler::Kind::numbers); }

    std::vector<float> weights(const Canvas& canvas) const override {
        const GridSampler& grid = source_.sampler();
        const Affine file_from_model = source_.file_from_model(canvas);
        const float threshold = canvas.now(threshold_.value_or(grid.is_level_set() ? 0.F : 0.5F));
        return canvas.map(Space::model, [&](std::size_t, Vec3d position) {
            const float above = grid.number_at(file_from_model.point(position)) - threshold;
            return feathered(grid.is_level_set() ? above : -above, feather_);
        });
    }

    ForeignGrid source_;
    std::optional<Keyed<float>> threshold_;
    double feather_ = 0;
};

}  // namespace

TypeEntry<Region> vdb_region() {
    return type_entry<Region, VdbRegion>("vdb", "The inside of a fog volume or level set from another VDB file.");
}

}  // namespace mote
