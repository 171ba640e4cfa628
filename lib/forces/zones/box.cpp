#include "forces/zone.h"

namespace mote {
namespace {

class BoxZone final : public Zone {
    void declare_geometry(Parameters& parameters) override {
        parameters.add("min", low_, About{"Corner of the box with the lowest x, y and z.", "m"}.needed());
        parameters.add("max", high_, About{"Corner of the box with the highest x, y and z.", "m"}.needed());
    }

    RoundedBox geometry(double time) const override {
        return {{}, {min(low_.at(time), high_.at(time)), max(low_.at(time), high_.at(time))}};
    }

    void add_guides(double time, Guides& guides) const override { guides.add_box(geometry(time).box); }
    std::pair<double, double> changing_span() const override { return changing_span_of(low_, high_); }

    Keyed<Vec3> low_;
    Keyed<Vec3> high_;
};

}  // namespace

TypeEntry<Zone> box_zone() {
    return type_entry<Zone, BoxZone>("box", "A zone that fills an axis-aligned box.");
}

}  // namespace mote
