// One frame of the coarse fluid, and what upres derives from it. Lengths are in coarse cells, and times in frames.
#pragma once

#include "fluid/sparse/tiles.h"

namespace mote {

using VectorField = std::array<Field, 3>;

struct CoarseFrame {
    TileMap map;
    /// Density, temperature and flame, then any dye.
    std::vector<Field> carried;
    VectorField velocity;
    Field is_known;  ///< 1 where the velocity is, and else 0.
    Field support;   ///< Above 0 in and next to the cells that the fine grid must cover.

    VectorField departure;  ///< The offset to where the fluid was a frame ago.
    Field eddy_speed;       ///< By how much the velocity differs across a cell.
    /// Two sets of noise coordinates, as offsets to where the fluid was when each set was last renewed.
    std::array<VectorField, 2> rest;
};

/// Extends the velocity a few cells beyond the smoke, and widens `support`.
void extend_beyond_smoke(CoarseFrame& frame);

/// Finds `departure`, `eddy_speed` and `rest`. `ages` are the frames since each set was renewed.
void trace_frame(const CoarseFrame& previous, std::array<int, 2> ages, CoarseFrame& frame);

/// What brings a fine field's local means to those of a coarse one: the field times `gain`, plus `added`, up to
/// `ceiling`.
struct Correction {
    Field gain;
    Field added;
    Field ceiling;
    /// For a density with dye, which takes its gain: the dye that comes with `added`, and a change to the fine colours.
    VectorField added_dye;
    VectorField color_shift;
};

/// `means` are the fine field's in each coarse cell. For a density, `dye` and `dye_means` may hold its three channels.
void find_correction(const TileMap& map, const Field& wanted, Field means, std::span<const Field> dye,
                     std::span<Field> dye_means, Correction& correction);

}  // namespace mote
