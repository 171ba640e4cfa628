#include "render/sprites/tile_bins.h"

#include <numeric>

#include "base/assert.h"
#include "os/parallel.h"

namespace mote {
namespace {

constexpr std::size_t max_entries = std::size_t{1} << 26U;

/// Tiles from `begin` up to `end`, small enough for a batch of them to stay in cache.
struct TileRange {
    Vector2<std::uint16_t> begin;
    Vector2<std::uint16_t> end;
};

TileRange tiles_touched(Vec2 center, Vec2 extent, Vec2i image_size) {
    const PixelRange pixels = pixels_covered(center, extent, {{}, image_size});
    const auto down = [](unsigned pixel, unsigned side) { return static_cast<std::uint16_t>(pixel / side); };
    const auto up = [&](unsigned pixel, unsigned side) { return down(pixel + side - 1, side); };
    return {{down(pixels.begin.x, tile_size.x), down(pixels.begin.y, tile_size.y)},
            {up(pixels.end.x, tile_size.x), up(pixels.end.y, tile_size.y)}};
}

}  // namespace

TileBins::TileBins(const SpriteBatch& all, std::size_t first)
    : first_(first),
      end_(first),
      image_size_(all.view.size),
      tiles_{(image_size_.x + tile_size.x - 1) / tile_size.x, (image_size_.y + tile_size.y - 1) / tile_size.y} {
    // A few batches at a time, since one batch of sprites that each fill the image takes much memory by itself.
    const std::size_t sprites_per_round = 4 * static_cast<std::size_t>(thread_count()) * sprites_per_batch;
    std::size_t entries = 0;
    while (end_ < all.sprites.size() && entries < max_entries) {
        const std::size_t count = std::min(sprites_per_round, all.sprites.size() - end_);
        const std::size_t earlier = batches_.size();
        batches_.resize(earlier + chunk_count(count, sprites_per_batch));
        parallel_chunks(count, sprites_per_batch, [&](Chunk chunk) {
            batches_[earlier + chunk.index] = bin(all, end_ + chunk.begin, chunk.size());
        });
        for (const Batch& batch : std::span(batches_).subspan(earlier)) {
            entries += batch.entries.size() + batch.starts.size();
        }
        end_ += count;
    }
}

PixelRange TileBins::pixels_of(std::size_t tile) const {
    const Vec2i begin = tile_size * Vec2i{static_cast<int>(tile) % tiles_.x, static_cast<int>(tile) / tiles_.x};
    return {begin, {std::min(begin.x + tile_size.x, image_size_.x), std::min(begin.y + tile_size.y, image_size_.y)}};
}

TileBins::Batch TileBins::bin(const SpriteBatch& all, std::size_t first, std::size_t count) const {
    MOTE_ASSERT(count <= sprites_per_batch && first + count <= all.sprites.size());
    const auto for_each_tile = [this](TileRange range, const auto& visit) {
        for (int y = range.begin.y; y < range.end.y; ++y) {
            for (int x = range.begin.x; x < range.end.x; ++x) {
                visit(y * tiles_.x + x);
            }
        }
    };
    // A counting sort. Counts are offset by two, so that summing and then filling leaves each start at its index.
    Batch batch{std::vector<std::uint32_t>(tile_count() + 2)};
    std::vector<TileRange> ranges(count);
    for (std::size_t index = 0; index < count; ++index) {
        ranges[index] = tiles_touched(all.sprites[first + index].center, all.extent_of(first + index), image_size_);
        for_each_tile(ranges[index], [&](int tile) { ++batch.starts[tile + 2]; });
    }
    std::partial_sum(batch.starts.begin(), batch.starts.end(), batch.starts.begin());
    batch.entries.resize(batch.starts.back());
    for (std::size_t index = 0; index < count; ++index) {
        for_each_tile(ranges[index],
                      [&](int tile) { batch.entries[batch.starts[tile + 1]++] = static_cast<std::uint16_t>(index); });
    }
    return batch;
}

}  // namespace mote
