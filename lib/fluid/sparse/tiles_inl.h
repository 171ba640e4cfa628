// Loops over tiles, and two ways to read across their edges. Included once for each instruction set.
#if defined(MOTE_FLUID_SPARSE_TILES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MOTE_FLUID_SPARSE_TILES_INL_H
#undef MOTE_FLUID_SPARSE_TILES_INL_H
#else
#define MOTE_FLUID_SPARSE_TILES_INL_H
#endif

#include <hwy/cache_control.h>

#include "fluid/sparse/tiles.h"

#include "fluid/solver/cubic_inl.h"
#include "fluid/solver/rows_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

constexpr std::size_t tiles_per_task = 16;

using TileValues = std::array<float, Tile::cells>;
using TileVectors = std::array<TileValues, 3>;

HWY_INLINE Floats3 load(const TileVectors& from, int offset) {
    return {load(&from[0][offset]), load(&from[1][offset]), load(&from[2][offset])};
}

HWY_INLINE void store(const Floats3& value, TileVectors& to, int offset) {
    store(value.x, &to[0][offset]);
    store(value.y, &to[1][offset]);
    store(value.z, &to[2][offset]);
}

/// A thread's own working space. Out of line, or each use in a loop would look up the thread's storage again.
template <class Scratch>
HWY_NOINLINE Scratch& thread_scratch() {
    thread_local auto scratch = std::make_unique<Scratch>();
    return *scratch;
}

/// Loads from a field, and asks for the same place in the next slot, which is mostly that of the next tile. The CPU's
/// own prefetching stops at the end of each page, and so of each tile.
HWY_INLINE Floats load_ahead(const float* from) {
    hwy::Prefetch(from + TileMap::pitch);
    return load(from);
}

/// Calls `body(offset, cell)` for the first cell of each vector of a tile.
template <class Body>
HWY_INLINE void visit_tile(const Body& body) {
    for (int z = 0, row = 0; z < Tile::size.z; ++z) {
        for (int y = 0; y < Tile::size.y; ++y, row += Tile::stride.y) {
            for (int x = 0; x < Tile::size.x; x += static_cast<int>(lanes)) {
                body(row + x, Vec3i{x, y, z});
            }
        }
    }
}

/// Calls `body(tile)` for each tile, in parallel.
template <class Body>
void for_tiles(const TileMap& map, const Body& body, std::size_t per_task = tiles_per_task) {
    parallel_chunks(map.tiles().size(), per_task, [&](Chunk chunk) HWY_FLATTEN {
        for (const Tile& tile : map.tiles().subspan(chunk.begin, chunk.size())) {
            body(tile);
        }
    });
}

/// Two sums over cells, which keep an order that does not depend on the width of vectors.
class TileSums {
public:
    HWY_INLINE TileSums() {
        for (auto& columns : sums_) {
            columns.fill(all(0));
        }
    }

    HWY_INLINE void add(int which, Vec3i cell, Floats value) {
        Floats& sum = sums_[which][lanes == widest_lanes ? 0 : cell.x / lanes];
        sum = sum + value;
    }

    HWY_INLINE double total(int which) const {
        std::array<float, widest_lanes> columns;
        for (std::size_t part = 0; part < widest_lanes / lanes; ++part) {
            store(sums_[which][part], &columns[part * lanes]);
        }
        double sum = 0;
        for (const float column : columns) {
            sum += column;
        }
        return sum;
    }

private:
    std::array<std::array<Floats, widest_lanes / lanes>, 2> sums_;
};

/// Calls `body(tile, sums)` for each tile, and returns the totals.
template <class Body>
Vec2d sum_tiles(const TileMap& map, const Body& body) {
    std::vector<Vec2d> parts(chunk_count(map.tiles().size(), tiles_per_task));
    parallel_chunks(map.tiles().size(), tiles_per_task, [&](Chunk chunk) HWY_FLATTEN {
        TileSums sums;
        for (const Tile& tile : map.tiles().subspan(chunk.begin, chunk.size())) {
            body(tile, sums);
        }
        parts[chunk.index] = {sums.total(0), sums.total(1)};
    });
    Vec2d total;
    for (const Vec2d part : parts) {
        total = total + part;
    }
    return total;
}

/// Reads a field in a tile, and one cell beyond each face.
class Star {
public:
    HWY_INLINE Star(const Field& field, const Tile& tile) : own_(field.data() + tile.start) {
        HWY_UNROLL(6)
        for (int side = 0; side < 6; ++side) {
            const int across = (Tile::size[side / 2] - 1) * Tile::stride[side / 2];
            beside_[side] = field.data() + tile.beside(side) + (side % 2 == 0 ? across : -across);
        }
    }

    HWY_INLINE Floats at(int offset) const { return load_ahead(own_ + offset); }

    /// The neighbours on one side, ordered as `Borders`.
    HWY_INLINE Floats beside(int side, int offset) const {
        const int axis = side / 2;
        const bool is_low = side % 2 == 0;
        const float* const within = own_ + offset + (is_low ? -Tile::stride[axis] : Tile::stride[axis]);
        const int last = axis == 0 ? Tile::size.x - static_cast<int>(lanes) : Tile::size[axis] - 1;
        const bool is_at_edge =
            (axis == 0 && lanes == widest_lanes) || Tile::cell_at(offset)[axis] == (is_low ? 0 : last);
        if (axis > 0 || lanes == 1) {
            return load(is_at_edge ? beside_[side] + offset : within);
        }
        const Mask edge = lane_numbers() == all(is_low ? 0 : lanes - 1);
        return is_at_edge ? hn::IfThenElse(edge, load(beside_[side] + offset), load(within)) : load(within);
    }

    HWY_INLINE Floats sum_around(int offset) const {
        return (beside(0, offset) + beside(1, offset)) + (beside(2, offset) + beside(3, offset)) +
               (beside(4, offset) + beside(5, offset));
    }

private:
    const float* own_;
    std::array<const float*, 6> beside_;
};

/// A dense copy of a field in a box of cells near a tile. Cells are counted from the tile's origin.
class Block {
public:
    /// Finds the tiles that hold `cells`.
    HWY_INLINE void plan(const TileMap& map, Vec3i origin, const Boxi& cells) {
        const Tile* const own = map.find(Tile::position_of(origin));
        const Vec3i first = Tile::position_of(origin + cells.low);
        const Vec3i last = Tile::position_of(origin + cells.high);
        cells_ = {{first.x * Tile::size.x - origin.x, cells.low.y, cells.low.z},
                  {(last.x + 1) * Tile::size.x - 1 - origin.x, cells.high.y, cells.high.z}};
        const Vec3i size = cells_.size() + Vec3i::all(1);
        stride_ = {1, size.x, size.x * size.y};
        count_ = size.z * stride_.z + 2 * TileMap::padding;
        zero_ = TileMap::padding - dot(cells_.low, stride_);
        room_ = {map.room().low - origin, map.room().high - origin};
        pieces_.clear();
        for (Vec3i position = first; position.z <= last.z; ++position.z) {
            for (position.y = first.y; position.y <= last.y; ++position.y) {
                for (position.x = first.x; position.x <= last.x; ++position.x) {
                    const Vec3i corner = position * Tile::size - origin;
                    const Vec3i low = max(corner, cells_.low);
                    const int start = own != nullptr && largest(abs(position - own->position)) <= 1
                                          ? own->index_of(position * Tile::size - own->origin())
                                          : map.start_of(position);
                    pieces_.push_back({start + Tile::offset_of(low - corner), zero_ + dot(low, stride_),
                                       min(corner + Tile::size, cells_.high + Vec3i::all(1)) - low});
                }
            }
        }
    }

    Vec3i stride() const { return stride_; }

    /// Whether a field is 0 throughout the block.
    HWY_INLINE bool is_blank(const Field& field) const {
        for (const Piece& piece : pieces_) {
            Floats bits = all(0);
            for (int z = 0; z < piece.size.z; ++z) {
                const float* const from = field.data() + piece.from + z * Tile::stride.z;
                for (int at = 0; at < piece.size.y * Tile::stride.y; at += static_cast<int>(lanes)) {
                    bits = hn::Or(bits, load(from + at));
                }
            }
            if (!hn::AllTrue(FloatTag(), bits == all(0))) {
                return false;
            }
        }
        return true;
    }

    /// Copies a field on the faces across `axis`, or at the centres, into `values`. The first cells of wall repeat the
    /// last of air, which is free slip. Returns where cell 0 would be.
    HWY_NOINLINE HWY_FLATTEN const float* copy(const Field& field, int axis, Field& values) const {
        if (values.size() < static_cast<std::size_t>(count_)) {
            values.resize(count_);
        }
        // Copies, since a store of a vector might alias any member.
        const Vec3i stride = stride_;
        const float* const source = field.data();
        float* const target = values.data();
        for (const Piece piece : pieces_) {
            for (int z = 0; z < piece.size.z; ++z) {
                const float* from = source + piece.from + z * Tile::stride.z;
                float* to = target + piece.to + z * stride.z;
                for (int y = 0; y < piece.size.y; ++y, from += Tile::stride.y, to += stride.y) {
                    for (std::size_t x = 0; x < widest_lanes; x += lanes) {
                        store(load_ahead(from + x), to + x);
                    }
                }
            }
        }
        for (int across = 0; across < 3; ++across) {
            for (int depth = 0; depth < 2 && across != axis; ++depth) {
                repeat_layer(across, room_.low[across] - depth, -1, values.data());
                repeat_layer(across, room_.high[across] + depth, 1, values.data());
            }
        }
        return values.data() + zero_;
    }

private:
    struct Piece {
        int from = 0;
        int to = 0;
        Vec3i size;
    };

    HWY_INLINE void repeat_layer(int across, int layer, int outward, float* values) const {
        if (std::min(layer, layer + outward) < cells_.low[across] ||
            std::max(layer, layer + outward) > cells_.high[across]) {
            return;
        }
        Boxi box = cells_;
        box.low[across] = box.high[across] = layer;
        for (Vec3i row = box.low; row.z <= box.high.z; ++row.z) {
            for (row.y = box.low.y; row.y <= box.high.y; ++row.y) {
                float* const first = values + zero_ + dot(row, stride_);
                std::copy_n(first, box.size().x + 1, first + outward * stride_[across]);
            }
        }
    }

    Boxi cells_;
    Boxi room_;
    Vec3i stride_;
    int count_ = 0;
    int zero_ = 0;
    std::vector<Piece> pieces_;
};

/// Interpolates fields at an offset from each cell of a tile.
class TileSampler {
public:
    /// `offsets` must outlive the sampling, and are changed: none may lead into a wall, or far from the others.
    HWY_NOINLINE HWY_FLATTEN void aim(const TileMap& map, const Tile& tile, int axis, TileVectors& offsets) {
        constexpr float farthest = 1000;
        constexpr float widest_spread = 40;
        offsets_ = &offsets;
        axis_ = axis;
        Boxi reach;
        HWY_UNROLL(3)
        for (int along = 0; along < 3; ++along) {
            float* const offset = offsets[along].data();
            const float typical = offset[Tile::cells / 2 + Tile::stride.z / 2 + Tile::stride.y / 2];
            const float middle = std::abs(typical) < farthest ? typical : 0;
            const auto first = static_cast<float>(map.room().low[along] - tile.origin()[along]);
            const auto last = static_cast<float>(map.room().high[along] + int{along == axis} - tile.origin()[along]);
            const auto own = [&](Vec3i cell) {
                return along == 0 ? columns_from(cell) : all(static_cast<float>(cell[along]));
            };
            Floats low = all(2 * farthest);
            Floats high = all(-2 * farthest);
            visit_tile([&](int at, Vec3i cell) {
                const Floats near =
                    lesser(greater(load(offset + at), all(middle - widest_spread)), all(middle + widest_spread));
                const Floats held = lesser(greater(near, all(first) - own(cell)), all(last) - own(cell));
                store(held, offset + at);
                const Floats node = own(cell) + hn::Floor(held + all(0.5F));
                // No number here is NaN, and the sign of a zero does not count.
                low = hn::Min(node, low);
                high = hn::Max(node, high);
            });
            reach.low[along] = static_cast<int>(hn::GetLane(hn::MinOfLanes(FloatTag(), low))) - 2;
            reach.high[along] = static_cast<int>(hn::GetLane(hn::MaxOfLanes(FloatTag(), high))) + 2;
        }
        block_.plan(map, tile.origin(), reach);
    }

    /// Calls `take(offset, value)` for each vector of the tile. See `CubicStencil` for `IsLimited`.
    template <bool IsLimited, class Take>
    HWY_INLINE void sample(const Field& field, const Take& take) {
        const float* const values = block_.copy(field, axis_, values_);
        const Vec3i stride = block_.stride();
        const TileVectors& offsets = *offsets_;
        visit_tile([&](int at, Vec3i cell) {
            const Floats3 offset = load(offsets, at);
            const Floats3 node = nearest_whole(offset);
            take(at, CubicStencil<3>(node, offset - node, stride).sample<IsLimited>(values + dot(cell, stride)));
        });
    }

    /// Writes the samples of a field, limited, to `result`.
    HWY_NOINLINE HWY_FLATTEN void resample(const Field& field, float* result) {
        if (block_.is_blank(field)) {
            visit_tile([&](int at, Vec3i) { store(all(0), result + at); });
            return;
        }
        sample<true>(field, [&](int at, Floats value) { store(value, result + at); });
    }

private:
    Block block_;
    Field values_;
    const TileVectors* offsets_ = nullptr;
    int axis_ = Layout::centres;
};

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
