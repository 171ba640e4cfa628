#include "fluid/sparse/tiles.h"

#include "archive/archive.h"
#include "base/error.h"
#include "os/parallel.h"

namespace mote {
namespace {

constexpr int key_bits = 21;
constexpr int key_bias = 1 << (key_bits - 1);

std::uint64_t key_of_tile(Vec3i position) {
    const Vector3<std::uint64_t> biased = (position + Vec3i::all(key_bias)).as<std::uint64_t>();
    return (((biased.z << key_bits) | biased.y) << key_bits) | biased.x;
}

std::size_t hash_of_tile(Vec3i position) {
    const std::uint64_t mixed = key_of_tile(position) * 0x9e3779b97f4a7c15U;
    return (mixed ^ (mixed >> 32U)) * 0xd6e8feb86659fd93U >> 32U;
}

void require_few_tiles(double count) {
    if (count * Tile::cells > TileMap::max_cells) {
        throw InputError(R"(it has spread over more than {} million cells; make them larger, or set a smaller "size")",
                         TileMap::max_cells / 1'000'000);
    }
}

}  // namespace

std::vector<int> TileMap::assign(std::span<const Vec3i> positions) {
    require_few_tiles(static_cast<double>(positions.size()));
    std::vector<Tile> next(positions.size());
    std::vector<bool> is_kept(tiles_.size());
    for (std::size_t index = 0; index < next.size(); ++index) {
        next[index].position = positions[index];
        if (const Tile* const old = find(positions[index])) {
            next[index].start = old->start;
            is_kept[old - tiles_.data()] = true;
        }
    }
    for (std::size_t index = tiles_.size(); index-- > 0;) {
        if (!is_kept[index]) {
            free_.push_back(tiles_[index].start);
        }
    }
    tiles_ = std::move(next);
    table_.assign(std::bit_ceil(4 * tiles_.size() + 1), -1);
    std::vector<int> fresh;
    for (int index = 0; Tile & tile : tiles_) {
        if (tile.start == 0) {
            tile.start = free_.empty() ? std::exchange(end_, end_ + pitch) : free_.back();
            free_.resize(std::max<std::size_t>(free_.size(), 1) - 1);
            fresh.push_back(tile.start);
        }
        std::size_t slot = hash_of_tile(tile.position);
        while (table_[slot & (table_.size() - 1)] >= 0) {
            ++slot;
        }
        table_[slot & (table_.size() - 1)] = index++;
    }
    parallel_chunks(tiles_.size(), 256, [&](Chunk chunk) {
        for (Tile& tile : std::span(tiles_).subspan(chunk.begin, chunk.size())) {
            for (int slot = 0; slot < 27; ++slot) {
                tile.around[slot] = start_of(tile.position + Vec3i{slot % 3 - 1, slot / 3 % 3 - 1, slot / 9 - 1});
            }
        }
    });
    return fresh;
}

const Tile* TileMap::find(Vec3i position) const {
    for (std::size_t slot = hash_of_tile(position);; ++slot) {
        const int index = table_[slot & (table_.size() - 1)];
        if (index < 0 || tiles_[index].position == position) {
            return index < 0 ? nullptr : &tiles_[index];
        }
    }
}

int TileMap::start_of(Vec3i position) const {
    if (const Tile* const tile = find(position)) {
        return tile->start;
    }
    const bool is_in_room = smallest(position - Tile::position_of(room_.low)) >= 0 &&
                            smallest(Tile::position_of(room_.high) - position) >= 0;
    return is_in_room ? open_air : wall;
}

void TileMap::fit(Field& field) const {
    // One more slot, for prefetches to point at.
    if (const int size = end_ + pitch; field.size() < static_cast<std::size_t>(size)) {
        field.resize(size);
    }
}

std::vector<Window> TileMap::windows() const {
    std::vector<Window> all(tiles_.size());
    std::ranges::transform(tiles_, all.begin(), [](const Tile& tile) {
        Window window{tile.origin(), {}};
        window.layout.size = Tile::size;
        window.layout.stride = Tile::stride;
        window.layout.first = tile.start;
        return window;
    });
    return all;
}

std::vector<Vec3i> serialize_positions(Archive& archive, const TileMap& map, const Boxi& cells) {
    std::vector<Vec3i> positions(map.tiles().size());
    std::ranges::transform(map.tiles(), positions.begin(), &Tile::position);
    archive(positions);
    const Boxi allowed{Tile::position_of(cells.low), Tile::position_of(cells.high)};
    Archive::require(
        std::ranges::none_of(positions,
                             [&](Vec3i position) { return allowed.intersection({position, position}).empty(); }) &&
        std::ranges::adjacent_find(positions, std::greater_equal(), key_of_tile) == positions.end());
    return positions;
}

void serialize_tiles(Archive& archive, const TileMap& map, Field& field) {
    for (const Tile& tile : map.tiles()) {
        std::span<float> values(&field[tile.start], Tile::cells);
        archive(values);
    }
}

void TileSet::add(const Boxi& cells) {
    const Boxi box{Tile::position_of(cells.low), Tile::position_of(cells.high)};
    if (cells.empty() || (box.low == last_.low && box.high == last_.high)) {
        return;
    }
    last_ = box;
    const Vec3d counts = (box.size() + Vec3i::all(1)).as<double>();
    require_few_tiles(counts.x * counts.y * counts.z);
    for (Vec3i position = box.low; position.z <= box.high.z; ++position.z) {
        for (position.y = box.low.y; position.y <= box.high.y; ++position.y) {
            for (position.x = box.low.x; position.x <= box.high.x; ++position.x) {
                keys_.push_back(key_of_tile(position));
            }
        }
    }
    if (keys_.size() > tidy_at_) {
        tidy();
        tidy_at_ = std::max(tidy_at_, 8 * keys_.size());
    }
}

void TileSet::tidy() {
    std::ranges::sort(keys_);
    keys_.erase(std::ranges::unique(keys_).begin(), keys_.end());
    require_few_tiles(static_cast<double>(keys_.size()));
}

std::vector<Vec3i> TileSet::sorted() {
    tidy();
    std::vector<Vec3i> positions(keys_.size());
    std::ranges::transform(keys_, positions.begin(), [](std::uint64_t key) {
        const auto part = [&](int axis) {
            return static_cast<int>(key >> (axis * key_bits) & (2 * key_bias - 1)) - key_bias;
        };
        return Vec3i{part(0), part(1), part(2)};
    });
    return positions;
}

}  // namespace mote
