// Incompressible Navier-Stokes in 2D or 3D, by Stam's splitting (1999). A step is `carry`, then whatever its owner
// adds to the state, then `project`.
#pragma once

#include "fluid/solver/pressure.h"
#include "fluid/solver/state.h"
#include "volume/voxel_shape.h"

namespace mote {

class Fluid {
public:
    /// Only a window of the domain is kept and solved. Where its sides are within the domain, they are open.
    /// It starts as a few cells, unless the fluid `fills_domain`.
    Fluid(Vec3i domain, int axes, const FluidRules& rules, bool fills_domain);

    FluidState& state() { return state_; }
    const FluidState& state() const { return state_; }
    /// The cell of the domain that is the state's first.
    Vec3i origin() const { return origin_; }
    Vec3i domain() const { return domain_; }
    /// Of the last projection.
    int iterations() const { return iterations_; }

    /// Moves the window, if need be, to hold the smoke and these cells of the domain, with `margin` cells around.
    void make_room(Boxi cells, int margin);
    /// In the window's cells. They stay until the next call, or until the window moves.
    void set_solids(std::vector<SolidCell> solids);

    /// Advection, viscosity, burning and fading. It starts the step's forces and expansion.
    void advect(float seconds);
    /// Applies the forces, and takes out the divergence.
    void project(float seconds);

    /// `density`, `temperature`, `flame`, `velocity` and any `color`, as they were `behind` seconds ago. Whole numbers
    /// are the centres of the domain's cells, which are `cell_size` wide. Only cells with something in them are
    /// kept, unless it `is_whole`.
    VoxelShape snapshot(float cell_size, float behind, bool is_whole) const;

    /// Between steps. Solids must be set again after restoring.
    void serialize(Archive& archive);

private:
    void move_window(const Boxi& window);
    void settle_velocity(int axis, Field& field, GhostRule beyond) const;
    void advect(float seconds, int axis, const Field& field, Field& result);

    Vec3i domain_;
    FluidRules rules_;
    bool fills_domain_;
    Vec3i origin_;
    Borders borders_;
    FluidState state_;
    std::vector<SolidCell> solids_;
    bool is_domain_stale_ = true;
    PressureSolver solver_;
    int iterations_ = 0;
    Field traced_;
    std::array<Field, 2> bounds_;
    Velocity next_;
};

}  // namespace mote
