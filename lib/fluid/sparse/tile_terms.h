// The passes of a sparse fluid's step that read across tiles. Only faces between two cells of air hold a velocity of
// their own: the rest are 0, until the fluid gives the faces of solids theirs.
#pragma once

#include "fluid/solver/state.h"
#include "fluid/sparse/tile_pressure.h"

namespace mote {

/// A field to advect, and the one to write the result to.
struct AdvectedField {
    const Field* from = nullptr;
    Field* to = nullptr;
};

/// One pass of advection along `velocity`. Every part of it is optional.
struct TileAdvection {
    const Velocity* velocity = nullptr;
    const Velocity* faces = nullptr;
    Velocity* advected_faces = nullptr;
    float face_seconds = 0;
    std::vector<AdvectedField> centres;
    float centre_seconds = 0;
    Field* divergence = nullptr;  ///< Gets that of `velocity`.
};

/// The tiles of a fluid, and what fills their cells.
struct TileSpace {
    const TileMap& map;
    const TilePressureSolver& solver;
};

void advect_tiles(const TileSpace& space, const TileAdvection& pass);

/// As `start_forces`.
void start_tile_forces(const TileSpace& space, const FluidRules& rules, FluidState& state,
                       const std::array<Field*, 4>& scratch);

/// As `accelerate`.
void accelerate_tiles(const TileSpace& space, float seconds, FluidState& state);

/// Writes `expansion` minus the divergence of `velocity`. An open face lets through whatever its cell needs, so such a
/// cell gets 0.
void find_tile_divergence_error(const TileSpace& space, const Velocity& velocity, const Field& expansion,
                                Field& result);

/// Subtracts the pressure gradient from `velocity`, into `projected`, which may be `velocity` itself. If it is not,
/// `velocity` is reflected: it loses the gradient twice.
void subtract_tile_gradient(const TileSpace& space, const Field& pressure, Velocity& velocity, Velocity& projected);

/// Sets a field to 0 outside the air.
void clear_outside_air(const TileSpace& space, Field& field);

/// Writes the velocity at the centres of cells.
void find_centre_velocity(const TileMap& map, const Velocity& faces, std::array<Field, 3>& centres);

}  // namespace mote
