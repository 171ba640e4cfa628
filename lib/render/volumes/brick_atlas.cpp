#include "render/volumes/brick_atlas.h"

#include <atomic>
#include <set>
#include <tuple>
#include <utility>

#include "base/assert.h"
#include "base/error.h"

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

/// The 9³ values of the block at `origin`, x fastest, or an empty vector if all are zero.
std::vector<Rgba> block_values(const VoxelSet& voxels, std::span<const Rgba> values, Vec3i origin) {
    std::vector<Rgba> block;
    for (int corner = 0; corner < 8; ++corner) {
        const std::int32_t index = voxels.find_brick(Boxi{origin, origin + Vec3i::all(Brick::side)}.corner(corner));
        if (index == VoxelSet::none) {
            continue;
        }
        const Brick& brick = voxels.bricks()[index];
        // A neighbour gives only its lowest face, edge or corner.
        const Vec3i end = Boxi{Vec3i::all(Brick::side), Vec3i::all(1)}.corner(corner);
        const Vec3i shift = brick.origin - origin;
        for (int x = 0; x < end.x; ++x) {
            for (int y = 0; y < end.y; ++y) {
                const Rgba* value = values.data() + voxels.voxels_before(index, Brick::offset_of({x, y, 0}));
                for (unsigned bits = (brick.words[x] >> (8 * y)) & ((1U << end.z) - 1); bits != 0;
                     bits &= bits - 1, ++value) {
                    if (!block.empty() || *value != Rgba{}) {
                        block.resize(side * side * side);
                        block[((shift.z + std::countr_zero(bits)) * side + shift.y + y) * side + shift.x + x] = *value;
                    }
                }
            }
        }
    }
    return block;
}

/// A Chebyshev distance transform, for empty-space skipping: two sweeps, each of which reads the thirteen neighbours
/// that it has already passed.
void measure_distances(Vec3i size, std::span<std::int32_t> entries) {
    const auto count = static_cast<int>(entries.size());
    MOTE_ASSERT(count == size.x * size.y * size.z);
    for (const int direction : {1, -1}) {
        for (int index = direction > 0 ? 0 : count - 1; index >= 0 && index < count; index += direction) {
            const Vec3i block{index % size.x, index / size.x % size.y, index / size.x / size.y};
            for (int neighbour = 0; neighbour < 13 && entries[index] < -1; ++neighbour) {
                const Vec3i other =
                    block + direction * Vec3i{neighbour % 3 - 1, neighbour / 3 % 3 - 1, neighbour / 9 - 1};
                if (smallest(other) >= 0 && smallest(size - other) > 0) {
                    const std::int32_t entry = entries[(other.z * size.y + other.y) * size.x + other.x];
                    entries[index] = std::max(entries[index], std::min(entry, 0) - 1);
                }
            }
        }
    }
}

/// Some of a volume's blocks.
struct Cluster {
    std::vector<std::uint32_t> blocks;  ///< Indices into `origins`.
    Boxi bounds;

    Cluster(std::vector<std::uint32_t> members, std::span<const Vec3i> origins) : blocks(std::move(members)) {
        std::ranges::for_each(blocks, [&](std::uint32_t block) { bounds.include(origins[block]); });
    }

    Vec3i size() const { return bounds.size() / Brick::side + Vec3i::all(1); }
    double entries() const { return static_cast<double>(size().x) * size().y * size().z; }
};

/// Splits a cluster at its widest empty gap, if the gap is wide enough to be worth a region.
std::optional<std::pair<Cluster, Cluster>> cut_at_gap(const Cluster& cluster, std::span<const Vec3i> origins) {
    constexpr int narrowest_gap = 256 * Brick::side;
    std::tuple<int, int, int> widest{narrowest_gap, -1, 0};  // Width, axis, and where it ends.
    for (int axis = 0; axis < 3; ++axis) {
        std::set<int> layers;
        for (const std::uint32_t block :
             cluster.bounds.size()[axis] >= narrowest_gap ? cluster.blocks : std::vector<std::uint32_t>{}) {
            layers.insert(origins[block][axis]);
        }
        int previous = cluster.bounds.low[axis];
        for (const int layer : layers) {
            widest = std::max(widest, {layer - std::exchange(previous, layer), axis, layer});
        }
    }
    const auto [width, axis, end] = widest;
    if (axis < 0) {
        return std::nullopt;
    }
    std::array<std::vector<std::uint32_t>, 2> sides;
    for (const std::uint32_t block : cluster.blocks) {
        sides[origins[block][axis] < end ? 0 : 1].push_back(block);
    }
    return std::pair(Cluster(std::move(sides[0]), origins), Cluster(std::move(sides[1]), origins));
}

/// Every region costs each ray some time, so only the largest few gaps are cut out.
std::vector<Cluster> clusters_of(Cluster whole, std::span<const Vec3i> origins, std::size_t maximum) {
    std::vector<Cluster> done;
    std::vector<Cluster> waiting{std::move(whole)};
    while (!waiting.empty()) {
        std::ranges::stable_sort(waiting, {}, &Cluster::entries);
        auto halves = done.size() + waiting.size() < maximum ? cut_at_gap(waiting.back(), origins) : std::nullopt;
        if (halves) {
            waiting.back() = std::move(halves->first);
            waiting.push_back(std::move(halves->second));
        } else {
            done.push_back(std::move(waiting.back()));
            waiting.pop_back();
        }
    }
    return done;
}

}  // namespace

BrickAtlas::BrickAtlas(std::size_t page_bytes) {
    // A page's image is a box, so it ends after a whole layer of blocks, or at least a whole row.
    const std::size_t fit = page_bytes / (sizeof(Rgba) * side * side * side);
    const std::size_t unit = fit >= blocks_across * blocks_across ? blocks_across * blocks_across : blocks_across;
    blocks_per_page_ = static_cast<int>(std::max<std::size_t>(fit / unit, 1) * unit);
}

std::vector<BrickAtlas::Region> BrickAtlas::add(const VoxelSet& voxels, std::span<const Rgba> values,
                                                std::size_t max_regions) {
    MOTE_ASSERT(values.size() == voxels.size());
    constexpr double max_entries = 1 << 26;
    const std::size_t max_blocks = static_cast<std::size_t>(max_pages) * blocks_per_page_;
    const std::vector<Vec3i> origins = blocks_touching(voxels);
    std::vector<std::vector<Rgba>> found(origins.size());
    std::atomic<std::size_t> total = blocks_.size();
    parallel_chunks(origins.size(), 32, [&](Chunk chunk) {
        for (std::size_t index = chunk.begin; index < chunk.end; ++index) {
            found[index] = block_values(voxels, values, origins[index]);
            if (!found[index].empty() && ++total > max_blocks) {
                throw InputError("a frame's volumes may fill {} bricks of 8³ voxels, and with this one they fill more",
                                 max_blocks);
            }
        }
    });
    std::vector<std::uint32_t> filled;
    for (std::uint32_t index = 0; index < origins.size(); ++index) {
        if (!found[index].empty()) {
            filled.push_back(index);
        }
    }
    std::vector<Region> regions;
    for (const Cluster& cluster :
         filled.empty() ? std::vector<Cluster>{} : clusters_of({filled, origins}, origins, max_regions)) {
        const Vec3i size = cluster.size();
        if (cluster.entries() + static_cast<double>(entries_.size()) > max_entries) {
            throw InputError("its voxels span {} by {} by {}, and all volumes together may span about 3200³",
                             Brick::side * size.x, Brick::side * size.y, Brick::side * size.z);
        }
        const std::size_t first = entries_.size();
        regions.push_back(
            {cluster.bounds.low, size, static_cast<int>(first), 20 * cluster.blocks.size() < filled.size()});
        entries_.resize(first + static_cast<std::size_t>(cluster.entries()), -farthest);
        for (const std::uint32_t index : cluster.blocks) {
            const Vec3i block = (origins[index] - cluster.bounds.low) / Brick::side;
            entries_[first + (block.z * size.y + block.y) * size.x + block.x] =
                static_cast<std::int32_t>(blocks_.size());
            blocks_.push_back(std::move(found[index]));
        }
        measure_distances(size, std::span(entries_).subspan(first));
    }
    return regions;
}

Vec3i BrickAtlas::take_page(int page, std::vector<Rgba>& texels) {
    MOTE_ASSERT(page >= 0 && page < page_count());
    const auto position_of = [](std::size_t block) {
        const auto number = static_cast<int>(block);
        return Vec3i{number / blocks_across / blocks_across, number % blocks_across,
                     number / blocks_across % blocks_across};
    };
    const std::size_t first = static_cast<std::size_t>(page) * blocks_per_page_;
    const std::size_t count = std::min<std::size_t>(blocks_.size() - first, blocks_per_page_);
    const Vec3i last = position_of(count - 1);
    const Vec3i size = side * Vec3i{last.x + 1, last.x + last.z > 0 ? blocks_across : last.y + 1,
                                    last.x > 0 ? blocks_across : last.z + 1};
    texels.assign(static_cast<std::size_t>(size.x) * size.y * size.z, {});
    parallel_items(count, [&](std::size_t block) {
        const std::vector<Rgba> values = std::move(blocks_[first + block]);
        const Vec3i corner = side * position_of(block);
        for (int row = 0; row < side * side; ++row) {
            const std::size_t start =
                (static_cast<std::size_t>(corner.z + row / side) * size.y + corner.y + row % side) * size.x;
            std::copy_n(&values[row * side], side, &texels[start + corner.x]);
        }
    });
    return size;
}

}  // namespace mote
