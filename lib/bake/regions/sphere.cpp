#include "bake/region.h"

namespace mote {
namespace {

class SphereRegion final : public SolidRegion {
    void declare_geometry(Parameters& parameters) override {
        parameters.add("center", center_, {"Its middle.", "`space`"});
        parameters.add("radius", radius_, {"Distance from there to its surface.", "`space`", at_least(0)});
    }

    double distance(Vec3d point) const override { return length(point - center_.as<double>()) - radius_; }

    Vec3 center_{0.5F, 0.5F, 0.5F};
    double radius_ = 0.5;
};

}  // namespace

KindOf<Region> sphere_region() {
    return kind<Region, SphereRegion>("sphere", "A ball; in `bounds` space it takes the model's proportions.");
}

}  // namespace mote
