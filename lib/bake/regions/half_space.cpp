#include "bake/region.h"

namespace mote {
namespace {

class HalfSpace final : public SolidRegion {
    void declare_geometry(Parameters& parameters) override {
        parameters.add("point", point_, {"A point on the plane that bounds the region.", "`space`"});
        parameters.add("normal", normal_, about_direction("Normal of the bounding plane, pointing into the region."));
    }

    Geometry geometry(const Canvas& canvas) const override {
        const Vec3d origin = canvas.now(point_).as<double>();
        const Vec3d inward = normalized(canvas.now(normal_).as<double>());
        return {[=](Vec3d point) { return dot(origin - point, inward); }};
    }

    Keyed<Vec3> point_{Vec3::all(0.5F)};
    Keyed<Vec3> normal_{Vec3{0, 1, 0}};
};

}  // namespace

TypeEntry<Region> half_space_region() {
    return type_entry<Region, HalfSpace>("half_space", "All voxels on one side of a plane.");
}

}  // namespace mote
