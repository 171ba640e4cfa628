#include "forces/zone.h"

namespace mote {
namespace {

class SphereZone final : public Zone {
    void declare_geometry(Parameters& parameters) override {
        parameters.add("center", center_, {"Centre of the sphere.", "m"});
        parameters.add("radius", radius_, {"Radius of the sphere.", "m", at_least(0)});
    }

    RoundedBox geometry(double time) const override {
        return {{}, {center_.at(time), center_.at(time)}, radius_.at(time)};
    }

    void add_guides(double time, Guides& guides) const override {
        guides.add_sphere(center_.at(time), radius_.at(time));
    }
    std::pair<double, double> changing_span() const override { return changing_span_of(center_, radius_); }

    Keyed<Vec3> center_;
    Keyed<float> radius_{1};
};

}  // namespace

TypeEntry<Zone> sphere_zone() {
    return type_entry<Zone, SphereZone>("sphere", "A zone that fills a sphere.");
}

}  // namespace mote
