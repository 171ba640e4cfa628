#include "volume/voxel_set.h"

#include "archive/archive.h"
#include "base/assert.h"

#include <algorithm>

#include "base/error.h"

namespace mote {
namespace {

std::vector<Brick> sorted_and_merged(std::vector<Brick> bricks) {
    std::erase_if(bricks, [](const Brick& brick) { return brick.count() == 0; });
    std::ranges::sort(bricks, {}, &Brick::origin);
    std::vector<Brick> merged;
    for (const Brick& brick : bricks) {
        if (merged.empty() || merged.back().origin != brick.origin) {
            merged.push_back({brick.origin});
        }
        for (int x = 0; x < Brick::side; ++x) {
            merged.back().words[x] |= brick.words[x];
        }
    }
    return merged;
}

}  // namespace

int Brick::count() const {
    int total = 0;
    for (const std::uint64_t word : words) {
        total += count_bits(word);
    }
    return total;
}

VoxelSet::VoxelSet(std::vector<Brick> bricks)
    : bricks_(sorted_and_merged(std::move(bricks))),
      firsts_(bricks_.size()),
      slots_(std::bit_ceil(4 * bricks_.size() + 1), none) {
    for (std::size_t index = 0; index < bricks_.size(); ++index) {
        const Brick& brick = bricks_[index];
        for (int x = 0; x < Brick::side; ++x) {
            firsts_[index][x] = static_cast<std::int32_t>(size_);
            size_ += static_cast<std::size_t>(count_bits(brick.words[x]));
        }
        if (size_ > max_voxels) {
            throw InputError("there are more than {} active voxels", max_voxels);
        }
        std::size_t slot = slot_of(brick.origin);
        while (slots_[slot] != none) {
            slot = (slot + 1) & (slots_.size() - 1);
        }
        slots_[slot] = static_cast<std::int32_t>(index);
        const Vec3i far_corner = brick.origin + Vec3i::all(Brick::side - 1);
        if (min(bounds_.low, brick.origin) != bounds_.low || max(bounds_.high, far_corner) != bounds_.high) {
            brick.for_each([&](int offset) { bounds_.include(brick.cell_at(offset)); });
        }
    }
}

VoxelSet VoxelSet::of_cells(std::span<const Vec3i> cells) {
    std::vector<Brick> bricks;
    for (const Vec3i cell : cells) {
        if (bricks.empty() || bricks.back().origin != Brick::origin_of(cell)) {
            bricks.push_back({Brick::origin_of(cell)});
        }
        bricks.back().add(Brick::offset_of(cell));
    }
    return VoxelSet(std::move(bricks));
}

VoxelSet VoxelSet::united_with(const VoxelSet& other) const {
    std::vector<Brick> both = bricks_;
    both.insert(both.end(), other.bricks_.begin(), other.bricks_.end());
    return VoxelSet(std::move(both));
}

VoxelSet VoxelSet::filtered(FunctionRef<bool(std::size_t, Vec3i)> keeps) const {
    std::vector<Brick> kept(bricks_.size());
    parallel_for(bricks_.size(), [&](std::size_t index) {
        kept[index].origin = bricks_[index].origin;
        std::size_t voxel = first_voxel(index);
        bricks_[index].for_each([&](int offset) {
            if (keeps(voxel++, bricks_[index].cell_at(offset))) {
                kept[index].add(offset);
            }
        });
    });
    return VoxelSet(std::move(kept));
}

namespace {

/// Adds the voxels of `from` to `to`, `shift` cells farther along the axis. Those that leave the brick are dropped.
void add_shifted(const Brick& from, int axis, int shift, Brick& to) {
    for (int x = 0; x < Brick::side && std::abs(shift) < Brick::side; ++x) {
        const std::uint64_t word = from.words[x];
        if (axis == 0 && x + shift >= 0 && x + shift < Brick::side) {
            to.words[x + shift] |= word;
        } else if (axis == 1) {
            to.words[x] |= shift > 0 ? word << (8 * shift) : word >> (-8 * shift);
        } else if (axis == 2) {
            const std::uint64_t kept = 0x0101010101010101U * (0xffU >> std::abs(shift));
            to.words[x] |= shift > 0 ? (word & kept) << shift : (word >> -shift) & kept;
        }
    }
}

}  // namespace

VoxelSet VoxelSet::dilated(int reach) const {
    MOTE_ASSERT(reach >= 0 && reach <= Brick::side);
    VoxelSet result = *this;
    for (int axis = 0; axis < 3; ++axis) {
        // Each brick spreads into itself and its two neighbours along the axis.
        std::vector<Brick> spread(3 * result.bricks_.size());
        parallel_items(result.bricks_.size(), [&](std::size_t index) {
            const Brick& brick = result.bricks_[index];
            const std::span<Brick> targets = std::span(spread).subspan(3 * index, 3);
            for (int side = 0; side < 3; ++side) {
                targets[side].origin = brick.origin;
                targets[side].origin[axis] += (side - 1) * Brick::side;
                for (int shift = -reach; shift <= reach; ++shift) {
                    add_shifted(brick, axis, shift - (side - 1) * Brick::side, targets[side]);
                }
            }
        });
        result = VoxelSet(std::move(spread));
    }
    return result;
}

bool VoxelSet::borders_on_emptiness(Vec3i cell) const {
    return std::ranges::any_of(face_steps, [&](Vec3i step) { return find(cell + step) == none; });
}

void Brick::serialize(Archive& archive) {
    archive(origin, words);
    Archive::require(origin == origin_of(origin) && largest(abs(origin.as<double>())) <= 2.0 * VoxelSet::farthest_cell);
}

void VoxelSet::serialize(Archive& archive) {
    std::vector<Brick> bricks = bricks_;
    archive(bricks);
    if (archive.is_reading()) {
        *this = VoxelSet(std::move(bricks));
    }
}

std::vector<Vec3i> VoxelSet::cells() const {
    std::vector<Vec3i> result(size_);
    for_each_parallel([&](std::size_t voxel, Vec3i cell) { result[voxel] = cell; });
    return result;
}

void add_full_bricks(const Boxi& cells, std::vector<Brick>& bricks) {
    const Vec3i low = Brick::origin_of(cells.low);
    const Vec3d size = (Brick::origin_of(cells.high) - low + Vec3i::all(Brick::side)).as<double>();
    if (static_cast<double>(bricks.size() * Brick::cells) + size.x * size.y * size.z > VoxelSet::max_voxels) {
        throw InputError("there are more than {} active voxels", VoxelSet::max_voxels);
    }
    for (int x = low.x; x <= cells.high.x; x += Brick::side) {
        for (int y = low.y; y <= cells.high.y; y += Brick::side) {
            for (int z = low.z; z <= cells.high.z; z += Brick::side) {
                bricks.emplace_back(Brick{{x, y, z}}).words.fill(~std::uint64_t{0});
            }
        }
    }
}

}  // namespace mote
