#include "bake/region.h"
#include "math/spline.h"

namespace mote {
namespace {

class Stroke final : public TubeRegion {
    void declare_geometry(Parameters& parameters) override {
        parameters.add("points", points_, About{"The points that define the path of the brush.", "`space`"}.needed());
        parameters.add("radius", radius_, {"Radius of the brush.", "`space`", at_least(0)});
        parameters.add("smooth", smooth_,
                       {"Follows the B-spline of `points`, instead of straight lines between them."});
    }

    void check(const Json& json) override {
        if (points_.empty()) {
            json.at("points").expected("at least one point");
        }
    }

    Geometry geometry(const Canvas& canvas) const override {
        constexpr int samples_per_span = 8;
        return tube(smooth_ ? sample_b_spline(points_, samples_per_span) : points_, canvas.now(radius_));
    }

    std::vector<Vec3> points_;
    Keyed<float> radius_{0.05F};
    bool smooth_ = false;
};

}  // namespace

TypeEntry<Region> stroke_region() {
    return type_entry<Region, Stroke>("stroke",
                                      "A round brush drawn along a polyline. With a layer's `voxels` key, the stroke "
                                      "adds to the shape or carves it.");
}

}  // namespace mote
