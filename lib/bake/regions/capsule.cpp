#include "bake/region.h"

namespace mote {
namespace {

class Capsule final : public TubeRegion {
    void declare_geometry(Parameters& parameters) override {
        parameters.add("from", from_, About{"Start of the capsule's axis.", "`space`"}.needed());
        parameters.add("to", to_, About{"End of the capsule's axis.", "`space`"}.needed());
        parameters.add("radius", radius_, {"Distance from the capsule's axis to its surface.", "`space`", at_least(0)});
    }

    Geometry geometry(const Canvas& canvas) const override {
        return tube({canvas.now(from_), canvas.now(to_)}, canvas.now(radius_));
    }

    Keyed<Vec3> from_;
    Keyed<Vec3> to_;
    Keyed<float> radius_{0.1F};
};

}  // namespace

TypeEntry<Region> capsule_region() {
    return type_entry<Region, Capsule>("capsule", "A cylinder with hemispherical ends.");
}

}  // namespace mote
