#pragma once

#include "fluid/fluid_settings.h"
#include "fluid/solver/fluid.h"
#include "world/flow.h"

namespace mote {

/// One fluid grid in a scene: with its sources, forces, templates and obstacles.
class FluidDomain {
public:
    /// The settings and the transform must outlive it. A slice is turned `degrees` from x toward z.
    FluidDomain(const FluidSettings& settings, const Transform& transform, RandomKey key, double degrees = 0);

    void take_step(const Step& step, const SimulationContext& sim_context);
    /// As `Flow::observe`.
    void observe(const Step& next, const SimulationContext& sim_context);
    std::vector<SourceReach> source_reaches() const;
    /// Stirs it once, faintly and at random: by about `speed` m/s.
    void perturb(float speed);
    void serialize(Archive& archive);

    const Fluid& fluid() const { return fluid_; }
    const CellSpace& space() const { return space_; }
    /// From the cells of the fluid's window.
    Affine world_from_window() const {
        return space_.world_from_cell() * Affine::translation(fluid_.origin().as<double>());
    }
    FlowSection section(float seconds) const;

private:
    void add_forces(const Step& step, const SimulationContext& sim_context);
    void find_solids(const SimulationContext& sim_context);

    const FluidSettings& settings_;
    const Transform& transform_;
    RandomKey key_;
    CellSpace space_;
    Fluid fluid_;
    std::vector<TemplatePlacer> placers_;
    std::vector<SourceState> source_states_;
    /// The window's size, and the places of the window and of each solid, if all stood still when the solids were
    /// found.
    std::optional<std::pair<Vec3i, std::vector<Affine>>> solids_known_for_;
};

}  // namespace mote
