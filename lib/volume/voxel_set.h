// A sparse set of active voxels, with a dense index for each. Voxels are stored as bit masks in bricks of 8³, like
// OpenVDB's leaf nodes. A look-up is one hash table search for the brick and one popcount within it, whatever the size
// of the set.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <span>
#include <vector>

#include "math/vec.h"
#include "os/parallel.h"

namespace mote {

class Archive;

/// The offsets to the six cells that share a face with a cell.
constexpr std::array<Vec3i, 6> face_steps{{{-1, 0, 0}, {1, 0, 0}, {0, -1, 0}, {0, 1, 0}, {0, 0, -1}, {0, 0, 1}}};

/// As `std::popcount`, which is a call to a library unless the build assumes a newer CPU.
constexpr int count_bits(std::uint64_t word) {
    word -= (word >> 1U) & 0x5555555555555555U;
    word = (word & 0x3333333333333333U) + ((word >> 2U) & 0x3333333333333333U);
    return static_cast<int>((((word + (word >> 4U)) & 0x0f0f0f0f0f0f0f0fU) * 0x0101010101010101U) >> 56U);
}

struct Brick {
    static constexpr int side = 8;
    static constexpr int cells = side * side * side;

    Vec3i origin;                             ///< A multiple of 8 on each axis.
    std::array<std::uint64_t, side> words{};  ///< One for each x; bit 8 y + z.

    static Vec3i origin_of(Vec3i cell) { return {cell.x & -side, cell.y & -side, cell.z & -side}; }
    static int offset_of(Vec3i cell) { return ((cell.x & 7) << 6) | ((cell.y & 7) << 3) | (cell.z & 7); }
    Vec3i cell_at(int offset) const { return origin + Vec3i{offset >> 6, (offset >> 3) & 7, offset & 7}; }

    bool has(int offset) const { return ((words[offset >> 6] >> (offset & 63)) & 1U) != 0; }
    void add(int offset) { words[offset >> 6] |= std::uint64_t{1} << (offset & 63); }
    int count() const;
    void serialize(Archive& archive);

    /// Calls `visit(offset)` for each active voxel, in order.
    template <class Visit>
    void for_each(const Visit& visit) const {
        for (int x = 0; x < side; ++x) {
            for (std::uint64_t word = words[x]; word != 0; word &= word - 1) {
                visit(64 * x + std::countr_zero(word));
            }
        }
    }

    friend bool operator==(const Brick&, const Brick&) = default;
};

/// Voxels are numbered from 0, by their brick's origin and then by their offset, so equal sets number alike.
class VoxelSet {
public:
    static constexpr std::int32_t none = -1;
    /// Beyond this coordinate, a float no longer resolves positions within a voxel.
    static constexpr int farthest_cell = 1 << 20;
    static constexpr std::size_t max_voxels = 1'000'000'000;

    VoxelSet() : VoxelSet(std::vector<Brick>{}) {}
    /// Bricks may come in any order, be empty, or share an origin.
    explicit VoxelSet(std::vector<Brick> bricks);
    static VoxelSet of_cells(std::span<const Vec3i> cells);

    std::size_t size() const { return size_; }
    const Boxi& bounds() const { return bounds_; }
    std::span<const Brick> bricks() const { return bricks_; }
    /// The number of the first voxel in a brick.
    std::size_t first_voxel(std::size_t brick) const { return firsts_[brick][0]; }

    /// The position in `bricks()` of the brick at `origin`, or `none`.
    std::int32_t find_brick(Vec3i origin) const {
        std::size_t slot = slot_of(origin);
        while (slots_[slot] != none && bricks_[slots_[slot]].origin != origin) {
            slot = (slot + 1) & (slots_.size() - 1);
        }
        return slots_[slot];
    }

    /// The number of the voxel at `cell`, or `none`.
    std::int32_t find(Vec3i cell) const {
        const std::int32_t brick = find_brick(Brick::origin_of(cell));
        const int offset = Brick::offset_of(cell);
        if (brick == none || !bricks_[brick].has(offset)) {
            return none;
        }
        return voxels_before(brick, offset);
    }

    /// The number of voxels that come before a cell of a brick, which is that cell's number if it is active.
    std::int32_t voxels_before(std::size_t brick, int offset) const {
        const std::uint64_t earlier = bricks_[brick].words[offset >> 6] & ((std::uint64_t{1} << (offset & 63)) - 1);
        return firsts_[brick][offset >> 6] + count_bits(earlier);
    }

    /// Calls `visit(voxel, cell)` for every voxel, from several threads.
    template <class Visit>
    void for_each_parallel(const Visit& visit) const {
        constexpr std::size_t bricks_per_chunk = 32;
        parallel_chunks(bricks_.size(), bricks_per_chunk, [&](Chunk chunk) {
            std::size_t voxel = first_voxel(chunk.begin);
            for (const Brick& brick : bricks().subspan(chunk.begin, chunk.size())) {
                brick.for_each([&](int offset) { visit(voxel++, brick.cell_at(offset)); });
            }
        });
    }

    /// The voxels of either set.
    VoxelSet united_with(const VoxelSet& other) const;
    /// The voxels for which `keeps(voxel, cell)` is true. It is called from several threads.
    VoxelSet filtered(FunctionRef<bool(std::size_t, Vec3i)> keeps) const;
    /// The set with every cell added that is within `reach` (at most 8) of a voxel on each axis.
    VoxelSet dilated(int reach) const;
    /// Whether one of the six cells around `cell` is not active.
    bool borders_on_emptiness(Vec3i cell) const;

    /// The cell of each voxel.
    std::vector<Vec3i> cells() const;

    void serialize(Archive& archive);

    friend bool operator==(const VoxelSet& a, const VoxelSet& b) { return a.bricks_ == b.bricks_; }

private:
    std::size_t slot_of(Vec3i origin) const {
        const auto word = [](int value) { return static_cast<std::uint64_t>(value); };
        const std::uint64_t mixed = word(origin.x) * 0x9e3779b97f4a7c15U + word(origin.y) * 0xc2b2ae3d27d4eb4fU +
                                    word(origin.z) * 0x165667b19e3779f9U;
        return ((mixed ^ (mixed >> 32U)) * 0xd6e8feb86659fd93U >> 32U) & (slots_.size() - 1);
    }

    std::vector<Brick> bricks_;
    std::vector<std::array<std::int32_t, Brick::side>> firsts_;  ///< The number of the first voxel of each word.
    std::vector<std::int32_t> slots_;                            ///< At most a quarter full.
    std::size_t size_ = 0;
    Boxi bounds_;
};

/// Adds a full brick for each one that `cells` touches. Throws an InputError before there are too many.
void add_full_bricks(const Boxi& cells, std::vector<Brick>& bricks);

}  // namespace mote
