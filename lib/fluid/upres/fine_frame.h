// The passes of upres over the fine grid.
#pragma once

#include "fluid/upres/coarse_frame.h"

namespace mote {

struct FineFrame {
    TileMap map;
    std::vector<Field> carried;  ///< As the coarse frame's.
};

/// The noise of one frame.
struct Turbulence {
    float strength = 1;
    /// For each set of coordinates. The squares of the weights add up to 1.
    std::array<float, 2> weights{};
    std::array<std::uint32_t, 2> seeds{};
};

/// Advects the fields of `previous` into those of `frame`, whose cells are `factor` times finer than the coarse ones.
/// `velocity` gets the flow with its turbulence, in coarse cells a frame.
void advect_fine(const CoarseFrame& coarse, int factor, const Turbulence& turbulence, const FineFrame& previous,
                 FineFrame& frame, VectorField& velocity);

/// Writes the mean of a fine field in each coarse cell.
void average_down(const TileMap& fine_map, const Field& fine, int factor, const TileMap& coarse_map, Field& means);

/// `dye` is empty unless the correction was found with it.
void apply_correction(const TileMap& coarse_map, const Correction& correction, int factor, const TileMap& fine_map,
                      Field& fine, std::span<Field> dye);

}  // namespace mote
