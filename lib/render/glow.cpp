// Bloom is computed on an image pyramid: the light above the threshold is halved repeatedly with a binomial filter, and
// the levels are upsampled bilinearly and summed.
#include "render/film.h"

#include "math/float4.h"
#include "math/math.h"
#include "os/parallel.h"

namespace mote {
namespace {

constexpr std::size_t glow_rows_per_chunk = 16;

/// Downsamples `light_of(pixel)` by two, with the binomial weights 1 3 3 1 on each axis. Edges are clamped.
template <class Light>
Image halved(const Image& image, const Light& light_of) {
    Image half({(image.size.x + 1) / 2, (image.size.y + 1) / 2});
    const int last = image.size.x - 1;
    parallel_chunks(half.size.y, glow_rows_per_chunk, [&](Chunk rows) {
        std::array<std::vector<Rgba>, 4> narrow;
        narrow.fill(std::vector<Rgba>(half.size.x));
        const auto narrow_row = [&](int y, Rgba* out) {
            const Rgba* const row = &image.at(0, std::clamp(y, 0, image.size.y - 1));
            Float4 before = light_of(row[0]);
            Float4 first = before;
            for (int x = 0; x <= last; x += 2) {
                const Float4 second = light_of(row[std::min(x + 1, last)]);
                const Float4 after = light_of(row[std::min(x + 2, last)]);
                *out++ = rgba(before + after + 3.F * (first + second));
                before = second;
                first = after;
            }
        };
        for (auto y = static_cast<int>(rows.begin); y < static_cast<int>(rows.end); ++y) {
            std::rotate(narrow.begin(), narrow.begin() + 2, narrow.end());
            for (int tap = y == static_cast<int>(rows.begin) ? 0 : 2; tap < 4; ++tap) {
                narrow_row(2 * y - 1 + tap, narrow[tap].data());
            }
            for (int x = 0; x < half.size.x; ++x) {
                const auto tap = [&](int index) { return float4(narrow[index][x]); };
                half.at(x, y) = rgba(1.F / 64 * (tap(0) + tap(3) + 3.F * (tap(1) + tap(2))));
            }
        }
    });
    return half;
}

/// Upsamples `half` bilinearly by two, and sets the colour of each pixel of `image` to `combine(own, upsampled)`.
template <class Combine>
void combine_with_doubled(const Image& half, Image& image, const Combine& combine) {
    parallel_chunks(image.size.y, glow_rows_per_chunk, [&](Chunk rows) {
        // Along one axis: the pixel that covers `index`, and its neighbour on that side.
        const auto taps = [](int index, int size) {
            return std::pair(std::min(index / 2, size - 1), std::clamp(index / 2 + index % 2 * 2 - 1, 0, size - 1));
        };
        const Vec2i size = half.size;
        const int width = image.size.x;
        for (auto y = static_cast<int>(rows.begin); y < static_cast<int>(rows.end); ++y) {
            const Rgba* const near_row = &half.at(0, taps(y, size.y).first);
            const Rgba* const far_row = &half.at(0, taps(y, size.y).second);
            Rgba* const row = &image.at(0, y);
            for (int x = 0; x < width; ++x) {
                const auto [near, far] = taps(x, size.x);
                const Float4 doubled = 1.F / 16 *
                                       (9.F * float4(near_row[near]) +
                                        3.F * (float4(near_row[far]) + float4(far_row[near])) + float4(far_row[far]));
                Float4 pixel = combine(float4(row[x]), doubled);
                pixel[3] = row[x].alpha;
                row[x] = rgba(pixel);
            }
        }
    });
}

}  // namespace

void add_glow(const Glow& glow, double time, Image& image) {
    constexpr float octaves = 4;
    const float top =
        std::max(logarithm(glow.radius * static_cast<float>(image.size.y)) / std::numbers::ln2_v<float>, 1.F);
    // The fraction of the mix that is finer than a level. The first level also stands for any finer ones.
    const auto finer_than = [&](std::size_t level) {
        return level == 1 ? 0 : saturate((static_cast<float>(level) - 0.5F - top) / octaves + 1);
    };
    // Level 0 is the image itself.
    std::vector<Image> levels(1);
    levels.push_back(halved(image, [threshold = glow.threshold](const Rgba& pixel) {
        const float peak = largest(pixel.color);
        return peak > threshold ? (1 - threshold / peak) * float4(pixel) : Float4{};
    }));
    while (static_cast<float>(levels.size()) < top + 0.5F) {
        levels.push_back(halved(levels.back(), [](const Rgba& pixel) { return float4(pixel); }));
    }
    levels.emplace_back(Vec2i{1, 1});
    for (std::size_t level = levels.size() - 2; level > 0; --level) {
        combine_with_doubled(levels[level + 1], levels[level],
                             [fraction = finer_than(level + 1) - finer_than(level)](Float4 own, Float4 coarser) {
                                 return fraction * own + coarser;
                             });
    }
    combine_with_doubled(levels[1], image,
                         [strength = glow.strength.at(time)](Float4 own, Float4 sum) { return own + strength * sum; });
}

}  // namespace mote
