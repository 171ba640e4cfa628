#pragma once

#include "fluid/fluid_settings.h"
#include "fluid/obstacles.h"
#include "fluid/particle_push.h"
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
    /// As `Flow::feel_particles`.
    void feel_particles(const std::string& volume, const SimulationContext& sim_context);
    std::vector<SourceReach> source_reaches() const;
    /// Adds faint random swirls of about `speed` m/s to the velocity of a dense fluid, once.
    void perturb(float speed);
    void serialize(Archive& archive);

    const Fluid& fluid() const { return *fluid_; }
    const CellSpace& space() const { return space_; }
    /// As `Fluid::snapshot`, with cells counted from `FluidSettings::zero`, and faded toward the borders.
    VoxelShape snapshot(float behind, bool is_whole) const;
    /// As `Flow::section`. `seconds` is the duration of the last step.
    FlowSection section(float seconds) const;
    Flow::Probe probe(Vec3 position, float seconds) const;

private:
    /// What acts on the fluid throughout one step.
    struct Inputs {
        std::vector<std::vector<SourceCell>> sources;
        std::vector<TemplateSplat::Use> templates;
        std::vector<Boxi> wanted;  ///< The cells that must be solved, with smoke or without.
    };

    Inputs find_inputs(const Step& step, const SimulationContext& sim_context);
    void take_substep(const Inputs& inputs, const Step& step, float seconds, const SimulationContext& sim_context);
    /// Evaluates the scene's forces at each cell centre, as for a particle of unit mass, radius and charge.
    void add_forces(double time, float seconds, const SimulationContext& sim_context);
    void find_solids(const SimulationContext& sim_context);
    /// The index of a cell that is being solved, or `Fluid::absent`.
    int solved_index(Vec3i cell) const;

    const FluidSettings& settings_;
    const Transform& transform_;
    RandomKey key_;
    CellSpace space_;
    std::unique_ptr<Fluid> fluid_;
    std::vector<TemplatePlacer> placers_;
    std::vector<SourceState> source_states_;
    Obstacles obstacles_;
    ParticlePush push_;
    float last_fraction_ = 1;  ///< How much of the last step its last substep took.
};

}  // namespace mote
