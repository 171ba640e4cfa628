#include "matter/liquid/drops.h"

#include <cstring>

#include "volume/voxel_set.h"

namespace mote {
namespace {

constexpr float volume_levels = 64;

}  // namespace

void DropBins::start(std::size_t drops, std::size_t parts) {
    order_.resize(drops);
    summaries_.resize(drops);
    bounds_.assign(parts, {});
}

void DropBins::add(std::size_t part, std::size_t first, std::span<const Drop> drops) {
    constexpr std::uint32_t far = ~0U;
    Float4 low = float4(extent);
    Float4 high{};
    Summary* summary = &summaries_[first];
    SortItem* item = &order_[first];
    // A first key holds a block's three coordinates, ten bits each.
    for (auto index = static_cast<std::uint32_t>(first); const Drop& drop : drops) {
        std::uint32_t key = far;
        if (drop.state != MatterMotion::State::absent && smallest(drop.position) >= DropBlock::side &&
            largest(drop.position) < extent) {
            Float4 position;
            std::memcpy(&position, &drop, sizeof position);
            low = min(low, position);
            high = max(high, position);
            const Vec3i cell = drop.position.as<int>();
            *summary = {static_cast<std::uint16_t>(Brick::offset_of(cell)), drop.state,
                        static_cast<std::uint8_t>(std::min(volume_levels * drop.volume + 0.99F, 255.F))};
            key = static_cast<std::uint32_t>(cell.x >> 3 | cell.y >> 3 << 10 | cell.z >> 3 << 20);
        }
        *item++ = {key, index++};
        ++summary;
    }
    if (high[0] > 0) {
        bounds_[part] = {xyz(low).as<int>() / DropBlock::side, xyz(high).as<int>() / DropBlock::side};
    }
}

void DropBins::add_all(std::span<const Drop> drops) {
    constexpr std::size_t drops_per_chunk = 16384;
    start(drops.size(), chunk_count(drops.size(), drops_per_chunk));
    parallel_chunks(drops.size(), drops_per_chunk,
                    [&](Chunk chunk) { add(chunk.index, chunk.begin, drops.subspan(chunk.begin, chunk.size())); });
}

void DropBins::sort() {
    Boxi all;
    std::ranges::for_each(bounds_, [&](const Boxi& some) { all.include(some); });
    const Vec3i size = all.empty() ? Vec3i{} : all.size() + Vec3i::all(1);
    const auto beyond = static_cast<std::uint32_t>(size.x * size.y * size.z);
    // Short keys take fewer passes to sort.
    parallel_items(order_.size(), [&](std::size_t index) {
        const auto key = static_cast<int>(order_[index].key);
        order_[index].key =
            key < 0 ? beyond
                    : dot(Vec3i{key & 1023, key >> 10 & 1023, key >> 20} - all.low, Vec3i{1, size.x, size.x * size.y});
    });
    stable_radix_sort(order_, spare_);
    blocks.clear();
    for (auto item = order_.begin(); item != order_.end() && item->key != beyond;) {
        const auto key = static_cast<int>(item->key);
        const auto end = std::ranges::upper_bound(item, order_.end(), item->key, {}, &SortItem::key);
        blocks.push_back({all.low + Vec3i{key % size.x, key / size.x % size.y, key / size.x / size.y},
                          static_cast<std::uint32_t>(item - order_.begin()),
                          static_cast<std::uint32_t>(end - order_.begin())});
        item = end;
    }
}

void DropBins::build() {
    sort();
    parallel_chunks(blocks.size(), 8, [&](Chunk chunk) {
        for (DropBlock& block : std::span(blocks).subspan(chunk.begin, chunk.size())) {
            Brick cells{DropBlock::side * block.coordinates};
            unsigned volume = 0;
            unsigned states = 0;
            for (const SortItem item : drops_in(block)) {
                const Summary summary = summaries_[item.index];
                cells.add(summary.cell);
                volume += summary.volume;
                states |= 1U << static_cast<unsigned>(summary.state);
            }
            cells.for_each([&](int offset) { block.cells.include(cells.cell_at(offset)); });
            block.volume = static_cast<float>(volume) / volume_levels;
            block.has_free = (states >> static_cast<unsigned>(MatterMotion::State::free) & 1U) != 0;
            block.has_fixed = (states >> static_cast<unsigned>(MatterMotion::State::fixed) & 1U) != 0;
        }
    });
    find_islands();
}

void DropBins::find_islands() {
    constexpr float least_volume = 1;
    const auto rank = [](Vec3i block) { return std::tuple(block.z, block.y, block.x); };
    std::vector<bool> is_taken(blocks.size());
    islands.clear();
    for (std::uint32_t seed = 0; seed < blocks.size(); ++seed) {
        if (is_taken[seed] || blocks[seed].volume < least_volume || !blocks[seed].has_free) {
            continue;
        }
        LiquidIsland& island = islands.emplace_back(LiquidIsland{{seed}});
        is_taken[seed] = true;
        for (std::size_t next = 0; next < island.blocks.size(); ++next) {
            const DropBlock& block = blocks[island.blocks[next]];
            island.cells.include(block.cells);
            // Blocks with nothing free, or with only spray, join an island but do not extend it.
            for (int row = 0; row < 9 && block.volume >= least_volume && block.has_free; ++row) {
                const Vec3i first = block.coordinates + Vec3i{-1, row % 3 - 1, row / 3 - 1};
                auto other = std::ranges::lower_bound(blocks, rank(first), {},
                                                      [&](const DropBlock& one) { return rank(one.coordinates); });
                for (; other != blocks.end() && rank(other->coordinates) <= rank(first + Vec3i{2, 0, 0}); ++other) {
                    if (const auto index = static_cast<std::uint32_t>(other - blocks.begin()); !is_taken[index]) {
                        is_taken[index] = true;
                        island.blocks.push_back(index);
                    }
                }
            }
        }
        std::ranges::sort(island.blocks);
    }
    spray.clear();
    for (std::uint32_t index = 0; index < blocks.size(); ++index) {
        if (!is_taken[index]) {
            spray.push_back(index);
        }
    }
}

}  // namespace mote
