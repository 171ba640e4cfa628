// The box object: segment intersection by the slab method (Kay and Kajiya 1986), and an exact signed distance.
#include "collision/collider_inl.h"
#include "mesh/primitives.h"
#include "world/object.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

/// The interval of a line that lies within the slabs tested so far, as fractions of a segment.
struct Passage {
    Doubles entry;
    Doubles exit;
    Doubles3 entry_normal;
    Doubles3 exit_normal;
    DoubleMask misses;  ///< Lanes whose line is parallel to a slab and outside it.
};

HWY_INLINE void narrow_to_slab(Vec3d axis, double half, Doubles from, Doubles to, Passage& passage) {
    const Doubles along = to - from;
    const DoubleMask is_level = along == doubles(0);
    const DoubleMask rises = doubles(0) < along;
    const Doubles near_side = hn::IfThenElse(rises, doubles(-half), doubles(half));
    const Doubles3 back = select(rises, doubles(Vec3d{} - axis), doubles(axis));
    const Doubles enters = (near_side - from) / along;
    const Doubles leaves = (hn::Neg(near_side) - from) / along;
    const DoubleMask is_later = hn::AndNot(is_level, passage.entry < enters);
    const DoubleMask is_sooner = hn::AndNot(is_level, leaves < passage.exit);
    passage = {hn::IfThenElse(is_later, enters, passage.entry), hn::IfThenElse(is_sooner, leaves, passage.exit),
               select(is_later, back, passage.entry_normal), select(is_sooner, back, passage.exit_normal),
               hn::Or(passage.misses, hn::And(is_level, doubles(half) <= hn::Abs(from)))};
}

/// The line is inside from when it has entered the last of three slabs until it leaves the first.
void cross_cuboid(Vec3d half, const Segments& segments, Crossings& first) {
    const Doubles3 from = load(segments.from);
    const Doubles3 to = load(segments.to);
    Passage passage{doubles(-largest_value), doubles(largest_value), doubles(Vec3d{}), doubles(Vec3d{}), no_lanes()};
    narrow_to_slab({1, 0, 0}, half.x, from.x, to.x, passage);
    narrow_to_slab({0, 1, 0}, half.y, from.y, to.y, passage);
    narrow_to_slab({0, 0, 1}, half.z, from.z, to.z, passage);
    const DoubleMask starts_inside = largest(abs(from) - doubles(half)) < doubles(0);
    const DoubleMask ends_inside = largest(abs(to) - doubles(half)) < doubles(0);
    const DoubleMask passes_through =
        hn::And(doubles(0) <= passage.entry, passage.entry < lesser(doubles(1), passage.exit));
    const DoubleMask crosses = hn::Or(hn::Xor(starts_inside, ends_inside), hn::AndNot(starts_inside, passes_through));
    store_crossings(segments, hn::AndNot(passage.misses, crosses),
                    saturated(hn::IfThenElse(starts_inside, passage.exit, passage.entry)),
                    select(starts_inside, passage.exit_normal, passage.entry_normal), first);
}

void measure_cuboid(Vec3d half, const Packet3& points, Packet& distances) {
    const Doubles3 beyond = abs(load(points)) - doubles(half);
    store(hn::IfThenElse(largest(beyond) < doubles(0), largest(beyond), length(greater(doubles(Vec3d{}), beyond))),
          distances);
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(cross_cuboid);
HWY_EXPORT(measure_cuboid);

namespace {

class Cuboid final : public Geometry {
public:
    explicit Cuboid(Vec3d half) : half_(half) {}

private:
    Boxd bounds() const override { return {-half_, half_}; }

    void find_crossings(const Segments& segments, Crossings& first) const override {
        HWY_DYNAMIC_DISPATCH(cross_cuboid)(half_, segments, first);
    }

    void find_near_points(Vec3d point, double reach, double /*time*/, std::vector<NearPoint>& found) const override {
        const Vec3d beyond = abs(point) - half_;
        if (const Vec3d foot = max(-half_, min(point, half_)); foot != point) {
            if (length(point - foot) <= reach) {
                found.push_back({foot, point - foot});
            }
            return;
        }
        // A point on a face is outside, and meets no other.
        const bool is_inside = largest(beyond) < 0;
        for (int face = 0; face < 6; ++face) {
            const double side = face % 2 == 0 ? -1 : 1;
            if (half_[face / 2] - side * point[face / 2] <= (is_inside ? reach : 0)) {
                NearPoint& near = found.emplace_back(NearPoint{point});
                near.point[face / 2] = side * half_[face / 2];
                near.normal[face / 2] = is_inside ? -side : side;
            }
        }
    }

    double distance(Vec3d point, double /*reach*/) const override {
        const Vec3d beyond = abs(point) - half_;
        return largest(beyond) < 0 ? largest(beyond) : length(max(beyond, {}));
    }

    void find_distances(const Packet3& points, LaneSet /*active*/, double /*reach*/, Packet& distances) const override {
        HWY_DYNAMIC_DISPATCH(measure_cuboid)(half_, points, distances);
    }

    Vec3d half_;
};

class BoxObject final : public Object {
    void declare_own(Parameters& parameters) override {
        parameters.add("size", size_, {"Side lengths of the box.", "m", above(0), VectorForm::uniform});
    }
    ObjectBody load(const ObjectContext& /*context*/) const override {
        return {[half = size_.as<double>() / 2] { return std::make_unique<Cuboid>(half); },
                {},
                [size = size_] { return box_mesh(size); }};
    }

    Vec3 size_{1, 1, 1};
};

}  // namespace

TypeEntry<Object> box_object() {
    return type_entry<Object, BoxObject>("box", "A box centred on its origin.");
}

}  // namespace mote
#endif
