// The front end of sprite rendering: sorts particles by depth, and turns them into sprites for a splatter.
#pragma once

#include "math/radix_sort.h"
#include "render/sprites/sprite_maker.h"

namespace mote {

/// Turns particles into lit, sorted sprites. It keeps its memory from frame to frame.
class Projector {
public:
    /// A batch holds about `batch_size` round sprites, or half as many strokes. That bounds the memory needed, and does
    /// not change the picture.
    explicit Projector(std::size_t batch_size) : batch_size_(batch_size) {}
    Projector() = default;

    /// Calls `draw` with the sprites, farthest first, in one or more batches. A particle's copies stay together.
    void project(const SpriteScene& scene, FunctionRef<void(const SpriteBatch&)> draw);

private:
    /// The exclusive upper sort key of each batch, estimated from a sample of the particles.
    std::vector<std::uint32_t> batch_ends(const SpriteScene& scene, bool has_strokes) const;
    /// `order_` lists the batch's particles, layer by layer. Those of layer n start at `starts[n]`.
    void make_batch(const SpriteScene& scene, std::span<const std::size_t> starts, bool has_strokes);

    std::optional<std::size_t> batch_size_;
    std::vector<Sprite> sprites_;
    std::vector<Stroke> strokes_;
    std::vector<SortItem> order_;
    std::vector<SortItem> spare_;
    /// For each of the batch's particles: its index in its layer, and the place of its first sprite.
    std::vector<std::uint32_t> chosen_;
    std::vector<std::uint32_t> places_;
};

}  // namespace mote
