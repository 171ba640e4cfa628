#include "fluid/source.h"

namespace mote {
namespace {

class CylinderInlet final : public PlacedInlet {
    void declare_own(Parameters& parameters) override {
        declare_place(parameters);
        parameters.add("diameter", diameter_, {"Its width.", "m", at_least(0)});
        parameters.add("height", height_, {"Its height.", "m", at_least(0)});
    }

    Vec3 half_size(double time) const override {
        return Vec3{diameter_.at(time), height_.at(time), diameter_.at(time)} / 2.F;
    }

    std::vector<InletCell> find_cells(const CellSpace& space, double time,
                                      const Surroundings& /*surroundings*/) const override {
        const Vec3 half = half_size(time);
        return cells_of_form(space, model_from_form(time), half, [&](Vec3d place) {
            return std::max(length(Vec3d{place.x, 0, place.z}) - half.x, std::abs(place.y) - half.y);
        });
    }

    Keyed<float> diameter_{0.4F};
    Keyed<float> height_{0.1F};
};

}  // namespace

KindOf<Inlet> cylinder_inlet() {
    return kind<Inlet, CylinderInlet>("cylinder", "An upright cylinder.");
}

}  // namespace mote
