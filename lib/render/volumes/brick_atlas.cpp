#include "render/volumes/brick_atlas.h"

#include "core/error.h"

namespace mote {
namespace {

constexpr int side = BrickAtlas::block_side;
constexpr std::int32_t farthest = 64;

/// The blocks, by their lowest corner, that hold a voxel at any corner.
std::vector<Vec3i> blocks_touching(const VoxelSet& voxels) {
    std::vector<Vec3i> origins;
    for (const Brick& brick : voxels.bricks()) {
        for (int corner = 0; corner < 8; ++corner) {
            origins.push_back(brick.origin - Boxi{{}, Vec3i::all(Brick::side)}.corner(corner));
        }
    }
    std::ranges::sort(origins);
    origins.erase(std::unique(origins.begin(), origins.end()), origins.end());
    return origins;
}

/// Empty if they are all zero.
std::vector<Rgba> block_values(const VoxelSet& voxels, std::span<const Rgba> values, Vec3i origin) {
    std::vector<Rgba> block;
    for (int corner = 0; corner < 8; ++corner) {
        const std::int32_t index = voxels.find_brick(Boxi{origin, origin + Vec3i::all(Brick::side)}.corner(corner));
        if (index == VoxelSet::none) {
            continue;
        }
        const Brick& brick = voxels.bricks()[index];
        const Rgba* value = &values[voxels.first_voxel(index)];
        // A neighbour gives only its lowest face, edge or corner.
        const int must_be_zero =
            ((corner & 1) != 0 ? 0700 : 0) | ((corner & 2) != 0 ? 070 : 0) | ((corner & 4) != 0 ? 07 : 0);
        brick.for_each([&](int offset) {
            if ((offset & must_be_zero) == 0 && *value != Rgba{}) {
                const Vec3i place = brick.cell_at(offset) - origin;
                block.resize(side * side * side);
                block[(place.z * side + place.y) * side + place.x] = *value;
            }
            ++value;
        });
    }
    return block;
}

/// Two sweeps, each of which looks at the thirteen neighbours that it has passed.
void measure_distances(Vec3i size, std::span<std::int32_t> entries) {
    const auto count = static_cast<int>(entries.size());
    for (const int way : {1, -1}) {
        for (int index = way > 0 ? 0 : count - 1; index >= 0 && index < count; index += way) {
            const Vec3i block{index % size.x, index / size.x % size.y, index / size.x / size.y};
            for (int neighbour = 0; neighbour < 13 && entries[index] < -1; ++neighbour) {
                const Vec3i other = block + way * Vec3i{neighbour % 3 - 1, neighbour / 3 % 3 - 1, neighbour / 9 - 1};
                if (smallest(other) >= 0 && smallest(size - other) > 0) {
                    const std::int32_t entry = entries[(other.z * size.y + other.y) * size.x + other.x];
                    entries[index] = std::max(entries[index], std::min(entry, 0) - 1);
                }
            }
        }
    }
}

}  // namespace

void BrickAtlas::add(const VoxelSet& voxels, std::span<const Rgba> values) {
    constexpr double most_entries = 1 << 26;
    const std::vector<Vec3i> origins = blocks_touching(voxels);
    std::vector<std::vector<Rgba>> found(origins.size());
    parallel_chunks(origins.size(), 32, [&](Chunk chunk) {
        for (std::size_t index = chunk.begin; index < chunk.end; ++index) {
            found[index] = block_values(voxels, values, origins[index]);
        }
    });
    Boxi bounds;
    for (std::size_t index = 0; index < origins.size(); ++index) {
        if (!found[index].empty()) {
            bounds.include(origins[index]);
        }
    }
    if (bounds.empty()) {
        regions_.emplace_back();
        return;
    }
    const Vec3i size = bounds.size() / Brick::side + Vec3i::all(1);
    if (static_cast<double>(size.x) * size.y * size.z + static_cast<double>(entries_.size()) > most_entries) {
        throw InputError("its voxels span {} by {} by {}, and all volumes together may span about 3200³",
                         Brick::side * size.x, Brick::side * size.y, Brick::side * size.z);
    }
    const std::size_t first = entries_.size();
    regions_.emplace_back(Region{bounds.low, size, static_cast<int>(first)});
    entries_.resize(first + static_cast<std::size_t>(size.x) * size.y * size.z, -farthest);
    for (std::size_t index = 0; index < origins.size(); ++index) {
        if (!found[index].empty()) {
            const Vec3i block = (origins[index] - bounds.low) / Brick::side;
            entries_[first + (block.z * size.y + block.y) * size.x + block.x] =
                static_cast<std::int32_t>(blocks_.size());
            blocks_.push_back(std::move(found[index]));
        }
    }
    measure_distances(size, std::span(entries_).subspan(first));
}

Vec3i BrickAtlas::lay_out(std::vector<Rgba>& texels) const {
    const auto place_of = [](std::size_t block) {
        const auto number = static_cast<int>(block);
        return Vec3i{number / blocks_across / blocks_across, number % blocks_across,
                     number / blocks_across % blocks_across};
    };
    const Vec3i last = place_of(blocks_.size() - 1);
    const Vec3i size = side * Vec3i{last.x + 1, last.x + last.z > 0 ? blocks_across : last.y + 1,
                                    last.x > 0 ? blocks_across : last.z + 1};
    texels.assign(static_cast<std::size_t>(size.x) * size.y * size.z, {});
    parallel_items(blocks_.size(), [&](std::size_t block) {
        const Vec3i corner = side * place_of(block);
        for (int row = 0; row < side * side; ++row) {
            const std::size_t start =
                (static_cast<std::size_t>(corner.z + row / side) * size.y + corner.y + row % side) * size.x;
            std::copy_n(&blocks_[block][row * side], side, &texels[start + corner.x]);
        }
    });
    return size;
}

}  // namespace mote
