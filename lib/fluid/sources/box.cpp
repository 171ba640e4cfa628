#include "fluid/source.h"

namespace mote {
namespace {

class BoxSource final : public PrimitiveSource {
    void declare_own(Parameters& parameters) override {
        declare_placement(parameters);
        parameters.add("size", size_, {"Side lengths of the box.", "m", at_least(0), VectorForm::uniform});
    }

    Vec3 half_size(double time) const override { return size_.at(time) / 2.F; }

    std::vector<SourceCell> find_cells(const CellSpace& space, double time,
                                       const SimulationContext& /*sim_context*/) const override {
        const Vec3 half = half_size(time);
        return cells_of_form(space, model_from_form(time), half,
                             [&](Vec3d position) { return largest(abs(position) - half.as<double>()); });
    }

    Keyed<Vec3> size_{Vec3::all(0.4F)};
};

}  // namespace

TypeEntry<FluidSource> box_source() {
    return type_entry<FluidSource, BoxSource>("box", "A source that fills a box.");
}

}  // namespace mote
