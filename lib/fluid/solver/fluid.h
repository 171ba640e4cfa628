// Incompressible Navier-Stokes in 2D or 3D, by Stam's operator splitting (1999). A step is advection (`advect`), then
// whatever the owner adds to the state, then the pressure projection (`project`), which removes the divergence.
#pragma once

#include "fluid/solver/pressure.h"
#include "fluid/solver/state.h"
#include "volume/voxel_shape.h"

namespace mote {

class Fluid {
public:
    /// Only a window of the domain is stored and solved. Sides of the window that lie inside the domain are open
    /// borders. The window starts as a few cells, unless the fluid `fills_domain`.
    Fluid(Vec3i domain, int axes, const FluidRules& rules, bool fills_domain);

    FluidState& state() { return state_; }
    const FluidState& state() const { return state_; }
    /// The domain cell at which the window, and so the state, starts.
    Vec3i origin() const { return origin_; }
    Vec3i domain() const { return domain_; }
    /// The number of conjugate gradient iterations in the last projection.
    int iterations() const { return iterations_; }

    /// Moves the window, if need be, to hold the smoke and these cells of the domain, with `margin` cells around.
    void make_room(Boxi cells, int margin);
    /// Sets the obstacle cells, in window coordinates. They stay until the next call, or until the window moves.
    void set_solids(std::vector<SolidCell> solids);

    /// Advects every field, then applies viscosity, combustion, cooling and dissipation. Initializes the step's `force`
    /// and `expansion`.
    void advect(float seconds);
    /// Applies the forces, then the pressure projection, which leaves the velocity with no divergence but `expansion`.
    void project(float seconds);

    /// Returns `density`, `temperature`, `flame`, `velocity` and any `color`, as they were `behind` seconds ago. Whole
    /// numbers are the centres of the domain's cells, which are `cell_size` wide. Empty cells are left out, unless
    /// `is_whole`.
    VoxelShape snapshot(float cell_size, float behind, bool is_whole) const;

    /// Call only between steps. Solids must be set again after restoring.
    void serialize(Archive& archive);

private:
    void move_window(const Boxi& window);
    void settle_velocity(int axis, Field& field, GhostRule beyond) const;
    /// Advects one field, on the faces across `axis` or at the centres, by the scheme that the rules choose.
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
