#include "forces/zone.h"

namespace mote {
namespace {

class HalfSpaceZone final : public Zone {
    void declare_geometry(Parameters& parameters) override {
        parameters.add("point", point_, {"Any point on the plane that bounds the zone.", "m"});
        parameters.add("normal", normal_, about_direction("Normal of the bounding plane, pointing into the zone."));
    }

    RoundedBox geometry(double time) const override {
        constexpr float endless = std::numeric_limits<float>::max();
        // Only the height above the plane matters, so the map keeps nothing else.
        const Vec3d up = normalized(normal_.at(time).as<double>());
        return {{{up.x, 0, 0}, {up.y, 0, 0}, {up.z, 0, 0}, {-dot(up, point_.at(time).as<double>()), 0, 0}},
                {{}, {endless, 0, 0}}};
    }

    void add_guides(double time, Guides& guides) const override {
        guides.add_plane(point_.at(time), normal_.at(time), 2);
    }
    std::pair<double, double> changing_span() const override { return changing_span_of(point_, normal_); }

    Keyed<Vec3> point_;
    Keyed<Vec3> normal_{Vec3{0, 1, 0}};
};

}  // namespace

TypeEntry<Zone> half_space_zone() {
    return type_entry<Zone, HalfSpaceZone>("half_space", "A zone that covers everything on one side of a plane.");
}

}  // namespace mote
