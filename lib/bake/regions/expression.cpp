#include "bake/region.h"
#include "bake/voxel_expression.h"
#include "math/math.h"

namespace mote {
namespace {

struct RegionWeight : Expression {};

}  // namespace

template <>
struct Codec<RegionWeight> {
    static void read(const Json& json, const About& /*about*/, RegionWeight& weight) {
        weight = {read_voxel_expression(json, ValueType::number)};
    }
    static Json write(const RegionWeight& /*weight*/) { return {}; }
    static TypeInfo describe(Catalog& /*catalog*/, const About& /*about*/) {
        return {Expression::text_schema(), "expression"};
    }
};

namespace {

class ExpressionRegion final : public Region {
    void declare(Parameters& parameters) override {
        parameters.add("expr", weight_,
                       About{"A condition, or a weight from 0 to 1, of each voxel's `position` in the bounds, "
                             "`normal`, `color` and `depth`."}
                           .needed());
    }

    std::vector<float> weights(const Canvas& canvas) const override {
        std::vector<float> held(canvas.size());
        std::ranges::transform(values_at_voxels(weight_, canvas).x, held.begin(), saturate<float>);
        return held;
    }

    RegionWeight weight_;
};

}  // namespace

TypeEntry<Region> expression_region() {
    return type_entry<Region, ExpressionRegion>("expression", "The voxels for which an expression holds.");
}

}  // namespace mote
