// A sparse grid of tiles. A field is one array, in which each tile has a slot; a tile that is not there reads as one of
// two constant slots, of open air or of wall. A row of a tile is one vector of the widest kind.
#pragma once

#include <span>
#include <vector>

#include "fluid/solver/grid.h"

namespace mote {

struct Tile {
    static constexpr Vec3i size{16, 8, 8};
    static constexpr Vec3i stride{1, size.x, size.x* size.y};
    static constexpr int cells = size.x * size.y * size.z;

    Vec3i position;  ///< In tiles.
    int start = 0;   ///< The index of its first cell in a field.
    /// The starts of the 27 tiles around it, itself included, x fastest.
    std::array<int, 27> around{};

    static Vec3i position_of(Vec3i cell) { return {cell.x >> 4, cell.y >> 3, cell.z >> 3}; }
    static int offset_of(Vec3i cell) { return (cell.x & 15) | ((cell.y & 7) << 4) | ((cell.z & 7) << 7); }
    static Vec3i cell_at(int offset) { return {offset & 15, (offset >> 4) & 7, offset >> 7}; }

    Vec3i origin() const { return position * size; }
    /// The index of a cell, counted from the tile's origin, that lies in it or in a tile that touches it.
    int index_of(Vec3i cell) const { return around[13 + dot(position_of(cell), {1, 3, 9})] + offset_of(cell); }
    /// The start of the tile across a face, ordered as `Borders`.
    int beside(int side) const { return around[13 + (side % 2 * 2 - 1) * (side < 2 ? 1 : side < 4 ? 3 : 9)]; }
};

class TileMap {
public:
    /// Slots are padded, so that a vector may start a cell early and tiles fall in different sets of the CPU's cache.
    static constexpr int padding = static_cast<int>(widest_lanes);
    static constexpr int pitch = Tile::cells + padding;
    /// The starts of the constant slots. The pressure solver keeps the coefficients of unobstructed air in `plain`.
    static constexpr int open_air = padding;
    static constexpr int wall = open_air + pitch;
    static constexpr int plain = wall + pitch;
    static constexpr int first_own = plain + pitch;
    static constexpr int unwalled = 1 << 28;
    static constexpr std::size_t max_cells = 200'000'000;

    /// Every cell outside `room` is wall.
    explicit TileMap(const Boxi& room = {Vec3i::all(-unwalled), Vec3i::all(unwalled)}) : room_(room) {}

    /// Makes these the tiles. Those that were there before keep their slots. Returns the starts of the others, whose
    /// values are undefined. Throws an InputError if they hold more than `max_cells`.
    std::vector<int> assign(std::span<const Vec3i> positions);

    /// Ordered by z, y and x.
    std::span<const Tile> tiles() const { return tiles_; }
    const Boxi& room() const { return room_; }
    /// Null if there is no such tile.
    const Tile* find(Vec3i position) const;
    /// The start of a tile, or of the constant slot that stands for it.
    int start_of(Vec3i position) const;
    int index_of(Vec3i cell) const { return start_of(Tile::position_of(cell)) + Tile::offset_of(cell); }

    /// Makes a field large enough. New items are 0.
    void fit(Field& field) const;
    /// One for each tile.
    std::vector<Window> windows() const;

private:
    Boxi room_;
    std::vector<Tile> tiles_;
    std::vector<int> table_{-1};  ///< A hash table of indices into `tiles_`, at most a quarter full.
    std::vector<int> free_;
    int end_ = first_own;
};

/// Saves the positions of the map's tiles, or reads some for the caller to assign. Each must hold some of `cells`.
std::vector<Vec3i> serialize_positions(Archive& archive, const TileMap& map, const Boxi& cells);
/// Saves or restores a field's tiles in their order, whatever their slots.
void serialize_tiles(Archive& archive, const TileMap& map, Field& field);

/// Collects the positions of tiles.
class TileSet {
public:
    /// Adds each tile that holds any of `cells`. Throws an InputError before there are too many.
    void add(const Boxi& cells);
    /// Each once, ordered by z, y and x.
    std::vector<Vec3i> sorted();

private:
    void tidy();

    std::vector<std::uint64_t> keys_;
    std::size_t tidy_at_ = 1 << 16;
    Boxi last_;
};

}  // namespace mote
