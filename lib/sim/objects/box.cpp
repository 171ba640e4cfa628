#include "core/math.h"
#include "mesh/primitives.h"
#include "sim/object.h"

namespace mote {
namespace {

class Cuboid final : public Geometry {
public:
    explicit Cuboid(Vec3d half) : half_(half) {}

private:
    Boxd bounds() const override { return {-half_, half_}; }

    /// The line is inside from when it has entered the last of three slabs until it leaves the first.
    std::optional<Crossing> first_crossing(const Segment& segment) const override {
        Crossing entry{-largest_value};
        Crossing exit{largest_value};
        for (int axis = 0; axis < 3; ++axis) {
            const double along = segment.to[axis] - segment.from[axis];
            if (along == 0) {
                if (std::abs(segment.from[axis]) >= half_[axis]) {
                    return std::nullopt;
                }
                continue;
            }
            Vec3d back;
            back[axis] = along > 0 ? -1 : 1;
            const double enters = (back[axis] * half_[axis] - segment.from[axis]) / along;
            const double leaves = (-back[axis] * half_[axis] - segment.from[axis]) / along;
            entry = enters > entry.share ? Crossing{enters, back} : entry;
            exit = leaves < exit.share ? Crossing{leaves, back} : exit;
        }
        const bool starts_inside = is_inside(segment.from);
        const bool passes_through = entry.share >= 0 && entry.share < std::min(exit.share, 1.0);
        if (starts_inside == is_inside(segment.to) && (starts_inside || !passes_through)) {
            return std::nullopt;
        }
        Crossing first = starts_inside ? exit : entry;
        first.share = saturate(first.share);
        return first;
    }

    bool is_inside(Vec3d point) const { return largest(abs(point) - half_) < 0; }

    double distance(Vec3d point, double /*reach*/) const override {
        return is_inside(point) ? largest(abs(point) - half_) : length(max(abs(point) - half_, {}));
    }

    Vec3d half_;
};

class BoxObject final : public Object {
    void declare_own(Parameters& parameters) override {
        parameters.add("size", size_, {"Its sides.", "m", above(0), VectorForm::uniform});
    }
    ObjectBody load(Report& /*report*/) const override {
        return {[half = size_.as<double>() / 2] { return std::make_unique<Cuboid>(half); },
                {},
                [size = size_] { return box_mesh(size); }};
    }

    Vec3 size_{1, 1, 1};
};

}  // namespace

KindOf<Object> box_object() {
    return kind<Object, BoxObject>("box", "A box about its origin.");
}

}  // namespace mote
