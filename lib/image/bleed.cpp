// Dilation, a ring of pixels at a time. Each takes the mean of those of its eight neighbours that earlier rings filled.
#include "image/bleed.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

namespace mote {

template <class Sample>
void bleed_into_clear(Vec2i size, std::span<Sample> samples) {
    enum class State : std::uint8_t { clear, waiting, filled };
    std::vector<State> states(samples.size() / 4);
    const auto for_each_neighbour = [size](std::size_t pixel, const auto& visit) {
        const auto [row, column] = std::div(static_cast<int>(pixel), size.x);
        for (int y = std::max(row - 1, 0); y <= std::min(row + 1, size.y - 1); ++y) {
            for (int x = std::max(column - 1, 0); x <= std::min(column + 1, size.x - 1); ++x) {
                visit(static_cast<std::size_t>(y) * size.x + x);
            }
        }
    };
    std::vector<std::size_t> ring;
    for (std::size_t pixel = 0; pixel < states.size(); ++pixel) {
        if (samples[4 * pixel + 3] != 0) {
            ring.push_back(pixel);
        }
    }
    while (!ring.empty()) {
        std::ranges::for_each(ring, [&](std::size_t pixel) { states[pixel] = State::filled; });
        std::vector<std::size_t> next;
        for (const std::size_t pixel : ring) {
            for_each_neighbour(pixel, [&](std::size_t other) {
                if (states[other] == State::clear) {
                    states[other] = State::waiting;
                    next.push_back(other);
                }
            });
        }
        for (const std::size_t pixel : next) {
            std::array<unsigned, 4> sums{};
            for_each_neighbour(pixel, [&](std::size_t other) {
                for (std::size_t channel = 0; channel < 4 && states[other] == State::filled; ++channel) {
                    sums[channel] += channel < 3 ? samples[4 * other + channel] : 1;
                }
            });
            for (std::size_t channel = 0; channel < 3; ++channel) {
                samples[4 * pixel + channel] =
                    static_cast<Sample>((sums[channel] + sums[3] / 2) / std::max(sums[3], 1U));
            }
        }
        ring = std::move(next);
    }
}

template void bleed_into_clear(Vec2i, std::span<std::uint8_t>);
template void bleed_into_clear(Vec2i, std::span<std::uint16_t>);

}  // namespace mote
