#include "bake/region.h"

namespace mote {
namespace {

class Capsule final : public TubeRegion {
    void declare_geometry(Parameters& parameters) override {
        parameters.add("from", from_, About{"One end of its axis.", "`space`"}.needed());
        parameters.add("to", to_, About{"The other.", "`space`"}.needed());
        parameters.add("radius", radius_, {"Distance from the axis to its surface.", "`space`", at_least(0)});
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
    return type_entry<Region, Capsule>("capsule", "A rod with round ends.");
}

}  // namespace mote
