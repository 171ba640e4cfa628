// The sphere object. A segment meets it where |from + t along|² = radius², that is a t² + 2 b t + c = 0, with a = along
// · along, b = from · along and c = from · from - radius². t is the fraction of the segment.
#include "collision/collider_inl.h"
#include "mesh/primitives.h"
#include "world/object.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

void cross_ball(double radius, const Segments& segments, Crossings& first) {
    const Doubles zero = doubles(0);
    const Doubles3 from = load(segments.from);
    const Doubles3 to = load(segments.to);
    const Doubles3 along = to - from;
    const Doubles a = dot(along, along);
    const Doubles b = dot(from, along);
    const Doubles c = dot(from, from) - doubles(radius * radius);
    const Doubles discriminant = b * b - a * c;
    const DoubleMask starts_inside = c < zero;
    const DoubleMask ends_inside = dot(to, to) < doubles(radius * radius);
    const DoubleMask passes_through = hn::And(hn::And(b < zero, hn::Neg(b) < a), zero < discriminant);
    const DoubleMask found =
        hn::And(zero < a, hn::Or(hn::Xor(starts_inside, ends_inside), hn::AndNot(starts_inside, passes_through)));
    if (!any(found)) {
        first.found = {};
        return;
    }
    const Doubles side = hn::IfThenElse(starts_inside, doubles(-1), doubles(1));
    const Doubles fraction = saturated((hn::Neg(b) - side * hn::Sqrt(greater(zero, discriminant))) / a);
    store_crossings(segments, found, fraction, side * (from + fraction * along), first);
}

void measure_ball(double radius, const Packet3& points, Packet& distances) {
    store(length(load(points)) - doubles(radius), distances);
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(cross_ball);
HWY_EXPORT(measure_ball);

namespace {

class Ball final : public Geometry {
public:
    explicit Ball(double radius) : radius_(radius) {}

private:
    Boxd bounds() const override { return {Vec3d::all(-radius_), Vec3d::all(radius_)}; }

    void find_crossings(const Segments& segments, Crossings& first) const override {
        HWY_DYNAMIC_DISPATCH(cross_ball)(radius_, segments, first);
    }

    void find_near_points(Vec3d point, double reach, double /*time*/, std::vector<NearPoint>& found) const override {
        if (const double from_center = length(point); std::abs(from_center - radius_) <= reach && from_center > 0) {
            found.push_back({radius_ / from_center * point, from_center < radius_ ? -point : point});
        }
    }

    double distance(Vec3d point, double /*reach*/) const override { return length(point) - radius_; }

    void find_distances(const Packet3& points, LaneSet /*active*/, double /*reach*/, Packet& distances) const override {
        HWY_DYNAMIC_DISPATCH(measure_ball)(radius_, points, distances);
    }

    double radius_;
};

class SphereObject final : public Object {
    void declare_own(Parameters& parameters) override {
        parameters.add("radius", radius_, {"Radius of the sphere.", "m", above(0)});
    }
    ObjectBody load(const ObjectContext& /*context*/) const override {
        return {[radius = radius_] { return std::make_unique<Ball>(radius); },
                {},
                [radius = radius_] { return sphere_mesh(static_cast<float>(radius)); }};
    }

    double radius_ = 0.5;
};

}  // namespace

TypeEntry<Object> sphere_object() {
    return type_entry<Object, SphereObject>("sphere", "A sphere centred on its origin.");
}

}  // namespace mote
#endif
