#include "core/math.h"
#include "mesh/primitives.h"
#include "sim/object.h"

namespace mote {
namespace {

class Ball final : public Geometry {
public:
    explicit Ball(double radius) : radius_(radius) {}

private:
    Boxd bounds() const override { return {Vec3d::all(-radius_), Vec3d::all(radius_)}; }

    std::optional<Crossing> first_crossing(const Segment& segment) const override {
        const Vec3d along = segment.to - segment.from;
        const double a = dot(along, along);
        const double b = dot(segment.from, along);
        const double c = dot(segment.from, segment.from) - radius_ * radius_;
        const double discriminant = b * b - a * c;
        const bool ends_inside = dot(segment.to, segment.to) < radius_ * radius_;
        const bool passes_through = b < 0 && -b < a && discriminant > 0;
        if (a == 0 || (c < 0 ? ends_inside : !ends_inside && !passes_through)) {
            return std::nullopt;
        }
        const double side = c < 0 ? -1 : 1;
        const double share = saturate((-b - side * std::sqrt(std::max(discriminant, 0.0))) / a);
        return Crossing{share, side * (segment.from + share * along)};
    }

    double distance(Vec3d point, double /*reach*/) const override { return length(point) - radius_; }

    double radius_;
};

class SphereObject final : public Object {
    void declare_own(Parameters& parameters) override {
        parameters.add("radius", radius_, {"Its radius.", "m", above(0)});
    }
    ObjectBody load(Report& /*report*/) const override {
        return {[radius = radius_] { return std::make_unique<Ball>(radius); },
                {},
                [radius = radius_] { return sphere_mesh(static_cast<float>(radius)); }};
    }

    double radius_ = 0.5;
};

}  // namespace

KindOf<Object> sphere_object() {
    return kind<Object, SphereObject>("sphere", "A ball about its origin.");
}

}  // namespace mote
