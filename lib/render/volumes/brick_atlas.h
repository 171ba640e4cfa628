// A brick atlas: sparse volumes packed into 3D textures, with an indirection table. A block is 8³ cells and stores the
// voxels at all 9³ of their corners, so that it can be interpolated trilinearly without its neighbours.
#pragma once

#include <optional>

#include "math/color.h"
#include "volume/voxel_set.h"

namespace mote {

class BrickAtlas {
public:
    static constexpr int block_side = Brick::side + 1;

    /// A box of one volume's blocks.
    struct Region {
        Vec3i first_cell;
        Vec3i blocks;
        int first_entry = 0;
        bool is_stray = false;  ///< Whether the region holds under a twentieth of its volume's blocks.
    };

    /// A page is one texture, of at most `page_bytes`.
    explicit BrickAtlas(std::size_t page_bytes);

    /// `values` has an item for each voxel, and all else is zero. Returns the regions that cover the volume: none for
    /// zeros alone, and more than one, up to `max_regions`, only where its parts lie very far apart. Throws an
    /// InputError if it spans too much even so, or if the atlas would outgrow its pages.
    std::vector<Region> add(const VoxelSet& voxels, std::span<const Rgba> values, std::size_t max_regions);

    /// The indirection table. For each block of each region, x fastest: its index in the atlas or, if it is empty,
    /// minus the Chebyshev distance in blocks to the nearest non-empty one.
    const std::vector<std::int32_t>& entries() const { return entries_; }
    /// The 9³ values of each block, x fastest.
    std::span<const std::vector<Rgba>> blocks() const { return blocks_; }
    int blocks_per_page() const { return blocks_per_page_; }
    int page_count() const { return static_cast<int>((blocks_.size() + blocks_per_page_ - 1) / blocks_per_page_); }

    /// Moves one page's blocks into a 3D image, y fastest, then z, then x. Returns its size.
    Vec3i take_page(int page, std::vector<Rgba>& texels);

    /// With the marcher's other textures, these fill the 16 units that every GL has.
    static constexpr int max_pages = 12;

    /// The maximum number of blocks along y and z of a page, which any current GL can hold.
    static constexpr int blocks_across = 128;

private:
    int blocks_per_page_;
    std::vector<std::int32_t> entries_;
    std::vector<std::vector<Rgba>> blocks_;
};

}  // namespace mote
