#include "fluid/source.h"

namespace mote {
namespace {

class SphereSource final : public PrimitiveSource {
    void declare_own(Parameters& parameters) override {
        declare_placement(parameters);
        parameters.add("diameter", diameter_, {"Diameter of the sphere.", "m", at_least(0)});
    }

    Vec3 half_size(double time) const override { return Vec3::all(diameter_.at(time) / 2); }

    std::vector<SourceCell> find_cells(const CellSpace& space, double time,
                                       const SimulationContext& /*sim_context*/) const override {
        const float radius = diameter_.at(time) / 2;
        return cells_of_form(space, model_from_form(time), Vec3::all(radius),
                             [&](Vec3d position) { return length(position) - radius; });
    }

    Keyed<float> diameter_{0.4F};
};

}  // namespace

TypeEntry<FluidSource> sphere_source() {
    return type_entry<FluidSource, SphereSource>("sphere", "A source that fills a sphere.");
}

}  // namespace mote
