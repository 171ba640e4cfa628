// Image resampling with a separable box filter: an area average when shrinking, and bilinear when enlarging.
#include "image/image.h"

#include "os/parallel.h"

namespace mote {
namespace {

struct Tap {
    int source = 0;
    float weight = 0;
};

/// The filter taps of `count` new pixels that span `low` to `high` on one axis. The box is as wide as a new pixel, or
/// as an old one if that is wider, which gives linear interpolation.
std::vector<std::vector<Tap>> taps_between(double low, double high, int count) {
    const double step = (high - low) / count;
    const double width = std::max(step, 1.0);
    std::vector<std::vector<Tap>> taps(count);
    for (int index = 0; index < count; ++index) {
        const double start = low + (index + 0.5) * step - width / 2;
        for (auto source = static_cast<int>(std::floor(start)); source < start + width; ++source) {
            const double overlap = std::min<double>(source + 1, start + width) - std::max<double>(source, start);
            const int held = std::clamp(source, static_cast<int>(low), static_cast<int>(std::ceil(high)) - 1);
            taps[index].push_back({held, static_cast<float>(overlap / width)});
        }
    }
    return taps;
}

}  // namespace

Image resampled(const Image& image, Vec2d low, Vec2d high, Vec2i size) {
    const auto columns = taps_between(std::max(low.x, 0.0), std::min<double>(high.x, image.size.x), size.x);
    const auto rows = taps_between(std::max(low.y, 0.0), std::min<double>(high.y, image.size.y), size.y);
    Image result(size);
    parallel_for(size.y, [&](std::size_t y) {
        for (const Tap& row : rows[y]) {
            for (int x = 0; x < size.x; ++x) {
                Rgba& sum = result.at(x, static_cast<int>(y));
                for (const Tap& column : columns[x]) {
                    sum = sum + row.weight * column.weight * image.at(column.source, row.source);
                }
            }
        }
    });
    return result;
}

}  // namespace mote
