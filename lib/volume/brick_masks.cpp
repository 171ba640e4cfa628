#include "volume/brick_masks.h"

namespace mote {

Vec3i first_cell(const Brick& brick) {
    const auto* const word = std::ranges::find_if(brick.words, [](std::uint64_t one) { return one != 0; });
    return brick.cell_at(64 * static_cast<int>(word - brick.words.data()) + std::countr_zero(*word));
}

Brick first_pocket(const Brick& open) {
    // In a word, z counts the bits of a byte, and y the bytes.
    constexpr std::uint64_t lowest_z = 0x0101'0101'0101'0101;
    constexpr std::uint64_t highest_z = lowest_z << 7U;
    Brick pocket{open.origin};
    pocket.add(Brick::offset_of(first_cell(open)));
    for (Brick before; before.words != pocket.words;) {
        before = pocket;
        for (int x = 0; x < Brick::side; ++x) {
            const std::uint64_t word = pocket.words[x];
            const std::uint64_t beside =
                pocket.words[std::max(x - 1, 0)] | pocket.words[std::min(x + 1, Brick::side - 1)];
            pocket.words[x] |= open.words[x] & (beside | word << 8U | word >> 8U | ((word & ~highest_z) << 1U) |
                                                ((word & ~lowest_z) >> 1U));
        }
    }
    return pocket;
}

std::array<Vec3i, 4> spread_cells(Brick pocket) {
    std::vector<Vec3i> cells;
    const auto take = [&](Vec3i cell) {
        if (const int offset = Brick::offset_of(cell); Brick::origin_of(cell) == pocket.origin && pocket.has(offset)) {
            pocket.words[offset / 64] ^= std::uint64_t{1} << (offset % 64);
            cells.push_back(cell);
        }
    };
    take(first_cell(pocket));
    for (std::size_t searched = 0; searched < cells.size();) {
        const Vec3i from = cells[searched++];
        for (const Vec3i step : face_steps) {
            take(from + step);
        }
    }
    return {cells.front(), cells[cells.size() / 3], cells[2 * cells.size() / 3], cells.back()};
}

Brick brick_of(const Boxi& box) {
    Brick brick{Brick::origin_of(box.low)};
    const Boxi within{box.low - brick.origin, box.high - brick.origin};
    const std::uint64_t row = ((std::uint64_t{2} << (within.high.z - within.low.z)) - 1) << within.low.z;
    for (int x = within.low.x; x <= within.high.x; ++x) {
        for (int y = within.low.y; y <= within.high.y; ++y) {
            brick.words[x] |= row << (Brick::side * y);
        }
    }
    return brick;
}

}  // namespace mote
