// The diffuse light within one grid of media: that of the environment, the solids and the glow, and all that has been
// scattered at least once. The lamps' direct light is left to the finer grids of `DirectLamp`.
#pragma once

#include "render/scattering/ordinates.h"
#include "render/transport/lit_scene.h"

namespace mote {

inline Vec3 toward_eye(const Camera& camera, Vec3 position) {
    return unit(camera.position - (camera.height > 0 ? camera.look_at : position));
}

struct LightField {
    CellLattice lattice;
    std::vector<Moments> moments;
    /// By how much the radiance toward the camera exceeds what the moments say. Empty unless `has_peak`.
    std::vector<Float4> eye_excess;
    /// For `MediumGrid::in_scatter`.
    std::vector<Float4> in_scatter;

    /// `outer_glow` has the sources that the grid's own `emission` lacks. `has_peak` says whether anything in the frame
    /// scatters forward.
    LightField(const LitScene& scene, const MediumGrid& grid, const LightTree& outer_glow, bool has_peak);
};

/// Sets the problem's inflow and walls, from paths traced into the rest of the scene. Returns pairs of cells on the two
/// sides of a wall, of which the first sees the back of a surface.
std::vector<std::pair<int, int>> find_surroundings(const LitScene& scene, TransportProblem& problem);

}  // namespace mote
