#include "bake/region.h"

namespace mote {
namespace {

class BoxRegion final : public SolidRegion {
    void declare_geometry(Parameters& parameters) override {
        parameters.add("min", low_, {"Lower corner.", "`space`"});
        parameters.add("max", high_, {"Upper corner.", "`space`"});
    }

    void check(const Json& json) override {
        if (min(low_, high_) != low_) {
            json.place.fail("\"min\" {} lies above \"max\" {}", to_text(low_), to_text(high_));
        }
    }

    double distance(Vec3d point) const override {
        return length(point - max(low_.as<double>(), min(point, high_.as<double>())));
    }

    Vec3 low_;
    Vec3 high_{1, 1, 1};
};

}  // namespace

KindOf<Region> box_region() {
    return kind<Region, BoxRegion>("box", "A box along the axes.");
}

}  // namespace mote
