#include "fluid/source.h"

namespace mote {
namespace {

class CylinderSource final : public PrimitiveSource {
    void declare_own(Parameters& parameters) override {
        declare_placement(parameters);
        parameters.add("diameter", diameter_, {"Diameter of the cylinder.", "m", at_least(0)});
        parameters.add("height", height_, {"Height of the cylinder, along its own y axis.", "m", at_least(0)});
    }

    Vec3 half_size(double time) const override {
        return Vec3{diameter_.at(time), height_.at(time), diameter_.at(time)} / 2.F;
    }

    std::vector<SourceCell> find_cells(const CellSpace& space, double time,
                                       const SimulationContext& /*sim_context*/) const override {
        const Vec3 half = half_size(time);
        return cells_of_form(space, model_from_form(time), half, [&](Vec3d position) {
            return std::max(length(Vec3d{position.x, 0, position.z}) - half.x, std::abs(position.y) - half.y);
        });
    }

    Keyed<float> diameter_{0.4F};
    Keyed<float> height_{0.1F};
};

}  // namespace

TypeEntry<FluidSource> cylinder_source() {
    return type_entry<FluidSource, CylinderSource>("cylinder",
                                                   "A source that fills a cylinder, which is upright unless rotated.");
}

}  // namespace mote
