#include "fluid/source.h"

namespace mote {
namespace {

class BoxInlet final : public PlacedInlet {
    void declare_own(Parameters& parameters) override {
        declare_place(parameters);
        parameters.add("size", size_, {"Its sides.", "m", at_least(0), VectorForm::uniform});
    }

    Vec3 half_size(double time) const override { return size_.at(time) / 2.F; }

    std::vector<InletCell> find_cells(const CellSpace& space, double time,
                                      const Surroundings& /*surroundings*/) const override {
        const Vec3 half = half_size(time);
        return cells_of_form(space, model_from_form(time), half,
                             [&](Vec3d place) { return largest(abs(place) - half.as<double>()); });
    }

    Keyed<Vec3> size_{Vec3::all(0.4F)};
};

}  // namespace

KindOf<Inlet> box_inlet() {
    return kind<Inlet, BoxInlet>("box", "A box.");
}

}  // namespace mote
