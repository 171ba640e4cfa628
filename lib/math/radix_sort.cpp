// Parallel least-significant-digit (LSD) radix sort of 32-bit keys, 11 bits a pass. Each pass takes a histogram of each
// chunk, turns the counts into offsets by a prefix sum, and scatters. A pass is skipped if all keys share its digit.
#include "math/radix_sort.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <span>

#include "base/assert.h"
#include "os/parallel.h"

namespace mote {
namespace {

constexpr unsigned digit_bits = 11;
constexpr std::size_t digit_values = std::size_t{1} << digit_bits;
constexpr std::size_t items_per_chunk = std::size_t{1} << 16U;

}  // namespace

void stable_radix_sort(std::vector<SortItem>& items, std::vector<SortItem>& spare) {
    MOTE_ASSERT(&items != &spare);
    spare.resize(items.size());
    std::vector<std::array<std::uint32_t, digit_values>> positions(chunk_count(items.size(), items_per_chunk));
    std::atomic<std::uint32_t> used_bits = 1;
    for (unsigned shift = 0; shift < 32 && used_bits >> shift != 0; shift += digit_bits) {
        const auto digit = [shift](SortItem item) { return (item.key >> shift) & (digit_values - 1); };
        parallel_chunks(items.size(), items_per_chunk, [&](Chunk chunk) {
            positions[chunk.index].fill(0);
            std::uint32_t bits = 0;
            for (const SortItem item : std::span(items).subspan(chunk.begin, chunk.size())) {
                ++positions[chunk.index][digit(item)];
                bits |= item.key;
            }
            used_bits |= bits;
        });
        std::uint32_t next = 0;
        bool all_alike = false;
        for (std::size_t value = 0; value < digit_values; ++value) {
            const std::uint32_t first = next;
            for (auto& counts : positions) {
                next += std::exchange(counts[value], next);
            }
            all_alike = all_alike || next - first == items.size();
        }
        if (all_alike) {
            continue;
        }
        parallel_chunks(items.size(), items_per_chunk, [&](Chunk chunk) {
            for (std::size_t index = chunk.begin; index < chunk.end; ++index) {
                spare[positions[chunk.index][digit(items[index])]++] = items[index];
            }
        });
        items.swap(spare);
    }
}

}  // namespace mote
