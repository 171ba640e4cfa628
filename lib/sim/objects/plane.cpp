#include "mesh/primitives.h"
#include "sim/object.h"

namespace mote {
namespace {

class Plane final : public Geometry {
    Boxd bounds() const override { return {{-largest_value, 0, -largest_value}, {largest_value, 0, largest_value}}; }

    std::optional<Crossing> first_crossing(const Segment& segment) const override {
        const bool is_above = segment.from.y >= 0;
        if (is_above == (segment.to.y >= 0)) {
            return std::nullopt;
        }
        return Crossing{segment.from.y / (segment.from.y - segment.to.y), {0, is_above ? 1.0 : -1.0, 0}};
    }

    double distance(Vec3d point, double /*reach*/) const override { return point.y; }
};

class PlaneObject final : public Object {
    void declare_own(Parameters& /*parameters*/) override {}
    ObjectBody load(Report& /*report*/) const override {
        return {[] { return std::make_unique<Plane>(); }, {}, square_mesh, true};
    }
};

}  // namespace

KindOf<Object> plane_object() {
    return kind<Object, PlaneObject>("plane", "The endless plane y = 0.");
}

}  // namespace mote
