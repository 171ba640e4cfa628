// The front end of sprite rendering: projects, lights and depth-sorts particles for a splatter.
#pragma once

#include "math/radix_sort.h"
#include "render/lighting/lighting.h"
#include "render/sprites/stroke_maker.h"

namespace mote {

struct SpriteScene {
    const Frame& frame;
    std::span<const SpriteLayer> layers;
    const Pass& pass;
    const Lighting& lighting;
    const FroxelGrid* froxels = nullptr;
};

/// Turns particles into lit, sorted sprites. It keeps its memory from frame to frame.
class Projector {
public:
    /// A batch holds about `batch_size` round sprites, or half as many strokes. That bounds the memory needed, and does
    /// not change the picture.
    explicit Projector(std::size_t batch_size) : batch_size_(batch_size) {}
    Projector() = default;

    /// Calls `draw` with the sprites that show, farthest first, in one or more batches.
    void project(const SpriteScene& scene, FunctionRef<void(const SpriteBatch&)> draw);

private:
    /// A chunk of one layer's particles, and the index of its first sort key.
    struct Run {
        const SpriteLayer* layer = nullptr;
        Chunk chunk;
        std::size_t first_key = 0;
    };

    /// The exclusive upper sort key of each batch, estimated from a sample of the keys.
    std::vector<std::uint32_t> batch_ends(std::size_t batch_size) const;
    void make_batch(const SpriteScene& scene, std::uint32_t begin, std::uint32_t end, bool has_strokes);

    std::size_t batch_size_ = 1'050'000;
    std::vector<Run> runs_;
    std::vector<std::uint32_t> keys_;
    std::vector<Sprite> unsorted_;
    std::vector<Sprite> sorted_;
    std::vector<Stroke> unsorted_strokes_;
    std::vector<Stroke> sorted_strokes_;
    std::vector<SortItem> order_;
    std::vector<SortItem> spare_;
};

}  // namespace mote
