// Sets of cells within one brick, as bit masks.
#pragma once

#include <algorithm>

#include "volume/voxel_set.h"

namespace mote {

/// The brick must have a cell.
Vec3i first_cell(const Brick& brick);

/// The cells of `open` that are connected by faces to its first one.
Brick first_pocket(const Brick& open);

/// Four cells of a pocket that are spread from one end of it to the other, by a breadth-first search.
std::array<Vec3i, 4> spread_cells(Brick pocket);

/// The cells of a box that lies within one brick.
Brick brick_of(const Boxi& box);

/// Applies a bitwise operation to two bricks' words. The result has the origin of `a`.
template <class Operation>
Brick combined(Brick a, const Brick& b, const Operation& operation) {
    std::ranges::transform(a.words, b.words, a.words.begin(), operation);
    return a;
}

}  // namespace mote
