#include "bake/region.h"

namespace mote {
namespace {

class SphereRegion final : public TubeRegion {
    void declare_geometry(Parameters& parameters) override {
        parameters.add("center", center_, {"Centre of the sphere.", "`space`"});
        parameters.add("radius", radius_, {"Radius of the sphere.", "`space`", at_least(0)});
    }

    Geometry geometry(const Canvas& canvas) const override { return tube({canvas.now(center_)}, canvas.now(radius_)); }

    Keyed<Vec3> center_{Vec3::all(0.5F)};
    Keyed<float> radius_{0.5F};
};

}  // namespace

TypeEntry<Region> sphere_region() {
    return type_entry<Region, SphereRegion>("sphere",
                                            "A sphere. In `bounds` space it is stretched to the model's proportions.");
}

}  // namespace mote
