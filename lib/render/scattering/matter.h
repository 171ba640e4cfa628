// Particles and voxels alike as specks of a participating medium, from which grids of light are built.
#pragma once

#include "render/draw_list.h"

namespace mote {

struct Speck {
    Vec3 position;
    float half_width = 0;
    float cross_section = 0;  ///< Of extinction as the camera sees it, in m².
    Vec3 albedo;
    Vec3 emitted;  ///< Radiance times area, in each direction.
};

/// The specks of one system or volume.
struct Matter {
    std::vector<Speck> specks;
    Scattering scattering;
    float shadow = 1;  ///< Multiplies the cross-sections, as lights see them.
    bool is_lit = true;
    /// Whether its specks are particles that block no light. They need no grid, and rays see each by itself.
    bool is_sparks = false;
    bool hides = true;
    bool is_lattice = false;  ///< Whether its specks are voxels, which tile space.
    Vec3 shape{1, 1, 1};      ///< Multiplies their half-width on each axis.
};

/// Very many particles are thinned out by their ids, and very many voxels are merged.
std::vector<Matter> matter_of(const Frame& frame, const DrawList& draw_list);

}  // namespace mote
