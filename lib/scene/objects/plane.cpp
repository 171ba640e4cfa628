// The plane object: segment intersection with y = 0, and the signed distance y.
#include "collision/collider_inl.h"
#include "mesh/primitives.h"
#include "world/object.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

void cross_plane(const Segments& segments, Crossings& first) {
    const Doubles from = load(segments.from.y);
    const Doubles to = load(segments.to.y);
    const DoubleMask is_above = doubles(0) <= from;
    store_crossings(segments, hn::Xor(is_above, doubles(0) <= to), from / (from - to),
                    {doubles(0), hn::IfThenElse(is_above, doubles(1), doubles(-1)), doubles(0)}, first);
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(cross_plane);

namespace {

class Plane final : public Geometry {
    Boxd bounds() const override { return {{-largest_value, 0, -largest_value}, {largest_value, 0, largest_value}}; }

    void find_crossings(const Segments& segments, Crossings& first) const override {
        HWY_DYNAMIC_DISPATCH(cross_plane)(segments, first);
    }

    void find_near_points(Vec3d point, double reach, double /*time*/, std::vector<NearPoint>& found) const override {
        if (std::abs(point.y) <= reach) {
            found.push_back({{point.x, 0, point.z}, {0, point.y < 0 ? -1.0 : 1.0, 0}});
        }
    }

    double distance(Vec3d point, double /*reach*/) const override { return point.y; }

    void find_distances(const Packet3& points, LaneSet /*active*/, double /*reach*/, Packet& distances) const override {
        distances = points.y;
    }
};

class PlaneObject final : public Object {
    void declare_own(Parameters& /*parameters*/) override {}
    ObjectBody load(const ObjectContext& /*context*/) const override {
        return {[] { return std::make_unique<Plane>(); }, {}, square_mesh, true};
    }
};

}  // namespace

TypeEntry<Object> plane_object() {
    return type_entry<Object, PlaneObject>("plane", "The infinite plane y = 0.");
}

}  // namespace mote
#endif
