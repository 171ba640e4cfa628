// The diffuse light within one grid of media: that of the environment, the solids and the glow, and all that has been
// scattered at least once. The lamps' direct light is left to the finer grids of `DirectLamp`.
#pragma once

#include "render/scattering/ordinates.h"
#include "render/transport/lit_scene.h"

namespace mote {

struct LightField {
    Lattice lattice;
    std::vector<Moments> moments;
    /// For `MediumGrid::in_scatter`.
    std::vector<Float4> in_scatter;

    /// `outer_glow` has the sources that the grid's own `emission` lacks.
    LightField(const LitScene& scene, const MediumGrid& grid, const LightTree& outer_glow);
};

/// Sets the problem's inflow and walls, from paths traced into the rest of the scene. Returns pairs of cells on the two
/// sides of a wall, of which the first sees the back of a surface.
std::vector<std::pair<int, int>> find_surroundings(const LitScene& scene, TransportProblem& problem);

}  // namespace mote
