#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "render/sprite.h"

namespace mote {

/// Four planes of this many floats fit in a first-level cache.
constexpr Vec2i tile_size{64, 32};

/// Pixels from `begin` up to `end`.
struct PixelRange {
    Vec2i begin;
    Vec2i end;
};

/// The pixels of `within` whose centres lie in the square around a sprite.
inline PixelRange pixels_covered(const Sprite& sprite, PixelRange within) {
    // The number of pixel centres up to `edge`. Holding it in range first makes truncation round down.
    const auto centres_before = [](float edge, int least, int most) {
        return static_cast<int>(std::min(std::max(edge + 0.5F, static_cast<float>(least)), static_cast<float>(most)));
    };
    const auto corner = [&](float reach) {
        return Vec2i{centres_before(sprite.center.x + reach, within.begin.x, within.end.x),
                     centres_before(sprite.center.y + reach, within.begin.y, within.end.y)};
    };
    return {corner(-sprite.radius), corner(sprite.radius)};
}

/// For each tile, the sprites that touch it, in order. Sprites are taken in batches, each with its own lists.
class TileBins {
public:
    /// Takes as many of the first sprites as fit in a fixed amount of memory, and at least one batch.
    TileBins(std::span<const Sprite> sprites, Vec2i image_size);

    std::size_t sprite_count() const { return sprites_.size(); }
    std::size_t batch_count() const { return batches_.size(); }
    std::size_t tile_count() const { return static_cast<std::size_t>(tiles_.x) * tiles_.y; }
    PixelRange pixels_of(std::size_t tile) const;

    const Sprite* sprites_of(std::size_t batch) const { return sprites_.data() + batch * sprites_per_batch; }
    /// Positions in `sprites_of(batch)`.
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

    Batch bin(std::span<const Sprite> sprites) const;

    std::span<const Sprite> sprites_;
    Vec2i image_size_;
    Vec2i tiles_;
    std::vector<Batch> batches_;
};

}  // namespace mote
