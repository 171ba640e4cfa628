#pragma once

#include "fluid/fluid_settings.h"
#include "fluid/solver/fluid.h"
#include "world/flow.h"

namespace mote {

/// One fluid grid in a scene: with its sources, forces, templates and obstacles.
class FluidDomain {
public:
    /// The settings and the transform must outlive the domain. A slice is rotated by `degrees` from x toward z.
    FluidDomain(const FluidSettings& settings, const Transform& transform, RandomKey key, double degrees = 0);

    void take_step(const Step& step, const SimulationContext& sim_context);
    /// As `Flow::observe`.
    void observe(const Step& next, const SimulationContext& sim_context);
    std::vector<SourceReach> source_reaches() const;
    /// Adds faint random swirls of about `speed` m/s to the velocity, once.
    void perturb(float speed);
    void serialize(Archive& archive);

    const Fluid& fluid() const { return fluid_; }
    const CellSpace& space() const { return space_; }
    /// Maps the cell coordinates of the solver's window to the world.
    Affine world_from_window() const {
        return space_.world_from_cell() * Affine::translation(fluid_.origin().as<double>());
    }
    /// The vertical plane through the domain's centre. `seconds` is the duration of the last step.
    FlowSection section(float seconds) const;

private:
    /// Evaluates the scene's forces at each cell centre, as for a particle of unit mass, radius and charge.
    void add_forces(const Step& step, const SimulationContext& sim_context);
    /// Voxelizes the obstacles into solid cells, unless neither they nor the window have moved.
    void find_solids(const SimulationContext& sim_context);

    const FluidSettings& settings_;
    const Transform& transform_;
    RandomKey key_;
    CellSpace space_;
    Fluid fluid_;
    std::vector<TemplatePlacer> placers_;
    std::vector<SourceState> source_states_;
    /// The window's size, and the transforms of the window and of each solid, when the solid cells were last found.
    /// Empty unless all the solids stood still then.
    std::optional<std::pair<Vec3i, std::vector<Affine>>> solids_known_for_;
};

}  // namespace mote
