// Incompressible Navier-Stokes in 2D or 3D, by Stam's operator splitting (1999). A step is advection (`advect`), then
// whatever the owner adds to the state, then the pressure projection (`project`), which removes the divergence.
//
// Advection-reflection (Zehnder, Narain and Thomaszewski 2018) also projects half way through the advection, and
// applies that projection's correction twice. The second half then restores the energy that a projection would lose.
#pragma once

#include "fluid/solver/state.h"
#include "volume/voxel_shape.h"

namespace mote {

/// A solver, which keeps a part of its domain in one window or in many. Cells are those of the domain.
class Fluid {
public:
    static constexpr int absent = -1;

    Fluid() = default;
    Fluid(const Fluid&) = delete;
    Fluid& operator=(const Fluid&) = delete;
    virtual ~Fluid() = default;

    FluidState& state() { return state_; }
    const FluidState& state() const { return state_; }
    /// The number of conjugate gradient iterations in the last projection.
    int iterations() const { return iterations_; }

    /// Where the state's fields hold a cell and its three low faces, or `absent`.
    virtual int index_of(Vec3i cell) const = 0;
    /// The velocity at the centre of a cell that is being solved: the mean of its opposite faces.
    virtual Vec3 velocity_at(Vec3i cell) const = 0;
    /// As `sample_velocity`.
    virtual void sample(const Affine& world_from_cell, const Column3& points, std::size_t first, std::size_t count,
                        Column3& result, Column<float>& inside) const = 0;

    /// Changes the windows, if need be, to hold the smoke and the `wanted` cells, with `margin` cells around.
    virtual void make_room(std::span<const Boxi> wanted, int margin) = 0;
    /// Sets the obstacle cells. They stay until the next call, or until the windows change.
    virtual void set_solids(std::vector<SolidCell> solids) = 0;

    /// Advects every field, then applies viscosity, combustion, cooling and dissipation. Initializes the step's `force`
    /// and `expansion`.
    virtual void advect(float seconds) = 0;
    /// Applies the forces, then the pressure projection, which leaves the velocity with no divergence but `expansion`.
    virtual void project(float seconds) = 0;

    /// Returns `density`, `temperature`, `flame`, `velocity` and any `color`, as they were `behind` seconds ago. Whole
    /// numbers are the centres of cells, which are `cell_size` wide and counted from `zero`, a multiple of 16. Empty
    /// cells are left out, unless `is_whole`.
    virtual VoxelShape snapshot(float cell_size, Vec3i zero, float behind, bool is_whole) const = 0;

    /// Call only between steps. Solids must be set again after restoring.
    virtual void serialize(Archive& archive) = 0;

protected:
    /// The windows do not grow to keep smoke that is thinner than this.
    static constexpr float faintest_tracked = 2e-3F;
    /// The projection half way through a step may leave this many times the tolerance, since another follows.
    static constexpr float midstep_slack = 30;

    FluidState state_;
    int iterations_ = 0;
};

/// Snapshots leave out cells in which everything is thinner than this.
constexpr float faintest_kept = 1e-3F;

/// The colour of smoke. Advection limits each channel separately, so in a faint wisp dye over density may be anything.
inline Vec3 color_of(Vec3 dye, float density) {
    return dye / std::max({density, largest(dye), 1e-6F});
}

}  // namespace mote
