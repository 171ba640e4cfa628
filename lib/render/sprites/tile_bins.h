// Tile binning for the CPU splatter: sorts sprites into the screen tiles that they overlap.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "render/sprites/sprite.h"

namespace mote {

/// Four planes of this many floats fit in a first-level cache.
constexpr Vec2i tile_size{64, 32};

/// Pixels from `begin` up to `end`.
struct PixelRange {
    Vec2i begin;
    Vec2i end;
};

/// The pixels of `within` whose centres lie within `extent` of `center` on both axes.
[[gnu::always_inline]] inline PixelRange pixels_covered(Vec2 center, Vec2 extent, PixelRange within) {
    // The number of pixel centres up to `edge`. Clamping it first makes truncation round down.
    const auto centres_before = [](float edge, int minimum, int maximum) {
        return static_cast<int>(
            std::min(std::max(edge + 0.5F, static_cast<float>(minimum)), static_cast<float>(maximum)));
    };
    const auto corner = [&](Vec2 position) {
        return Vec2i{centres_before(position.x, within.begin.x, within.end.x),
                     centres_before(position.y, within.begin.y, within.end.y)};
    };
    return {corner(center - extent), corner(center + extent)};
}

/// For each tile, the sprites that touch it, in order. Sprites are taken in batches, each with its own lists.
class TileBins {
public:
    /// Takes as many sprites, from number `first` on, as fit in a fixed amount of memory, and at least one batch.
    TileBins(const SpriteBatch& all, std::size_t first);

    /// One past the index of the last sprite taken.
    std::size_t end() const { return end_; }
    std::size_t batch_count() const { return batches_.size(); }
    std::size_t tile_count() const { return static_cast<std::size_t>(tiles_.x) * tiles_.y; }
    PixelRange pixels_of(std::size_t tile) const;

    std::size_t first_of(std::size_t batch) const { return first_ + batch * sprites_per_batch; }
    /// The sprites of `batch` that touch `tile`, as offsets from `first_of(batch)`.
    std::span<const std::uint16_t> listed(std::size_t batch, std::size_t tile) const {
        const Batch& lists = batches_[batch];
        return {lists.entries.data() + lists.starts[tile], lists.entries.data() + lists.starts[tile + 1]};
    }

private:
    static constexpr std::size_t sprites_per_batch = 16384;

    struct Batch {
        std::vector<std::uint32_t> starts;
        std::vector<std::uint16_t> entries;
    };

    Batch bin(const SpriteBatch& all, std::size_t first, std::size_t count) const;

    std::size_t first_;
    std::size_t end_;
    Vec2i image_size_;
    Vec2i tiles_;
    std::vector<Batch> batches_;
};

}  // namespace mote
