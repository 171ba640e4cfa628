#include "fluid/source.h"

namespace mote {
namespace {

class SphereInlet final : public PlacedInlet {
    void declare_own(Parameters& parameters) override {
        declare_place(parameters);
        parameters.add("diameter", diameter_, {"Its width.", "m", at_least(0)});
    }

    Vec3 half_size(double time) const override { return Vec3::all(diameter_.at(time) / 2); }

    std::vector<InletCell> find_cells(const CellSpace& space, double time,
                                      const Surroundings& /*surroundings*/) const override {
        const float radius = diameter_.at(time) / 2;
        return cells_of_form(space, model_from_form(time), Vec3::all(radius),
                             [&](Vec3d place) { return length(place) - radius; });
    }

    Keyed<float> diameter_{0.4F};
};

}  // namespace

KindOf<Inlet> sphere_inlet() {
    return kind<Inlet, SphereInlet>("sphere", "A ball.");
}

}  // namespace mote
