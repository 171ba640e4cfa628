// Voxelizes a fluid's obstacles into solid cells.
#pragma once

#include <map>

#include "fluid/source.h"

namespace mote {

class Obstacles {
public:
    /// The solid cells within the windows. What was found in a window is kept for as long as no solid moves.
    std::vector<SolidCell> find(std::span<const Collider* const> solids, const CellSpace& space,
                                std::span<const Window> windows, const Step& scene_step);

private:
    /// The transforms of the domain and of each solid when the cells were found, and the scene's step if any was
    /// changing.
    std::pair<std::vector<Affine>, std::optional<std::int64_t>> pose_;
    /// By the low and high corners of a box of cells.
    std::map<std::pair<Vec3i, Vec3i>, std::vector<SolidCell>> known_;
};

}  // namespace mote
