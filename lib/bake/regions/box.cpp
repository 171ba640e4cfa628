#include "bake/region.h"

namespace mote {
namespace {

class BoxRegion final : public SolidRegion {
    void declare_geometry(Parameters& parameters) override {
        parameters.add("min", low_, {"The corner of the box with the lowest coordinates.", "`space`"});
        parameters.add("max", high_, {"The corner of the box with the highest coordinates.", "`space`"});
    }

    void check(const Json& json) override {
        if (low_.is_constant() && high_.is_constant() && min(low_.at(0), high_.at(0)) != low_.at(0)) {
            json.location.fail(R"("min" {} lies above "max" {})", to_text(low_.at(0)), to_text(high_.at(0)));
        }
    }

    Geometry geometry(const Canvas& canvas) const override {
        const Box box{canvas.now(low_), canvas.now(high_)};
        return {[box](Vec3d point) {
                    return length(max(max(box.low.as<double>() - point, point - box.high.as<double>()), {}));
                },
                box};
    }

    Keyed<Vec3> low_;
    Keyed<Vec3> high_{Vec3{1, 1, 1}};
};

}  // namespace

TypeEntry<Region> box_region() {
    return type_entry<Region, BoxRegion>("box", "An axis-aligned box.");
}

}  // namespace mote
