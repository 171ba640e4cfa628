// Sweeps cannot solve a cell that is much thicker than one mean free path. So it is thinned to about that, with its
// albedo and its glow's brightness kept, and reflects as before. The optical depth that it loses is given back deeper
// in the medium, where light only diffuses, as a weaker coupling between cells.
#pragma once

#include "render/scattering/medium_grid.h"
#include "render/scattering/ordinates.h"

namespace mote {

/// In transport mean free paths.
constexpr float thickest_cell = 1.1F;

struct ThinnedMedium {
    std::vector<Float4> extinction;  ///< Of every cell of the lattice.
    std::vector<TransportProblem::Cell> cells;

    explicit ThinnedMedium(const MediumGrid& grid);
};

}  // namespace mote
