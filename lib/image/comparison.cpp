#include "image/comparison.h"

#include <numeric>
#include <set>

#include "core/math.h"
#include "core/parallel.h"
#include "core/text.h"

namespace mote {
namespace {

constexpr int window = 6;
constexpr float infinity = std::numeric_limits<float>::infinity();

/// One channel by its name. A missing alpha is 1, and grey serves for each colour.
class ChannelView {
public:
    ChannelView(const Channels& image, const std::string& name)
        : image_(image),
          index_(find(name) < 0 && is_color(name) ? find("Y") : find(name)),
          alpha_(is_color(name) ? find("A") : -1),
          is_alpha_(name == "A") {}

    static bool is_color(const std::string& name) { return name == "R" || name == "G" || name == "B"; }
    bool exists() const { return index_ >= 0 || is_alpha_; }
    float raw(std::size_t pixel) const { return value(pixel, index_); }

    float shown(std::size_t pixel) const {
        const float sample = raw(pixel);
        if (!image_.is_linear || is_alpha_) {
            return image_.is_linear ? sample : sample * value(pixel, alpha_);
        }
        constexpr float slope_at_white = 0.44F;
        const float size = std::abs(sample);
        return std::copysign(size <= 1         ? srgb_from_linear(size)
                             : size < infinity ? 1 + slope_at_white * logarithm(size)
                                               : size,
                             sample);
    }

private:
    int find(const std::string& name) const {
        const auto found = std::ranges::find(image_.names, name);
        return found == image_.names.end() ? -1 : static_cast<int>(found - image_.names.begin());
    }
    float value(std::size_t pixel, int index) const {
        return index < 0 ? 1 : image_.samples[pixel * image_.names.size() + index];
    }

    const Channels& image_;
    int index_;
    int alpha_;
    bool is_alpha_;
};

struct Errors {
    Vec2i size;
    std::vector<float> levels;  ///< The worst of each pixel's channels. Any difference at all is above 0.
    double bias = 0;            ///< The largest mean of a channel's signed differences.

    void add(const ChannelView& expected, const ChannelView& actual) {
        std::vector<double> sums(size.y);
        parallel_chunks(levels.size(), size.x, [&](Chunk row) {
            for (std::size_t pixel = row.begin; pixel < row.end; ++pixel) {
                if (expected.raw(pixel) != actual.raw(pixel)) {
                    const float step = 255 * (actual.shown(pixel) - expected.shown(pixel));
                    levels[pixel] = std::max({levels[pixel], std::isnan(step) ? infinity : std::abs(step),
                                              std::numeric_limits<float>::min()});
                    sums[row.index] += std::isfinite(step) ? std::clamp(step, -2.F, 2.F) : 0;
                }
            }
        });
        bias = std::max(bias,
                        std::abs(std::accumulate(sums.begin(), sums.end(), 0.0)) / static_cast<double>(levels.size()));
    }

    int count_off(Vec2i corner, float limit) const {
        int count = 0;
        for (int y = std::max(corner.y, 0); y < std::min(corner.y + window, size.y); ++y) {
            for (int x = std::max(corner.x, 0); x < std::min(corner.x + window, size.x); ++x) {
                count += levels[static_cast<std::size_t>(y) * size.x + x] > limit ? 1 : 0;
            }
        }
        return count;
    }

    /// The top row of the worst window holds a pixel that is off, so only those are tried.
    bool has_blemish(const ImageTolerance& tolerance) const {
        for (std::size_t pixel = 0; pixel < levels.size(); ++pixel) {
            const auto [y, x] = std::div(static_cast<int>(pixel), size.x);
            for (int shift = 0; shift < window && levels[pixel] > tolerance.levels; ++shift) {
                if (count_off({x - shift, y}, tolerance.levels) > tolerance.strays) {
                    return true;
                }
            }
        }
        return false;
    }
};

/// Over a dim copy of the picture: blue within the limit, and then from red to white.
Image heat_map(const Errors& errors, const ChannelView& picture, float limit) {
    Image heat(errors.size);
    parallel_items(heat.pixels.size(), [&](std::size_t pixel) {
        const float level = errors.levels[pixel];
        const float share = saturate(std::sqrt(level / 128));
        const float grey =
            picture.exists() && picture.shown(pixel) > 0 ? 0.04F * std::min(picture.shown(pixel), 1.F) : 0;
        heat.pixels[pixel] = {level > limit ? Vec3{1, share * share, std::max(3 * share - 2, 0.F)}
                                            : Vec3{grey, grey, level > 0 ? 0.15F : grey},
                              1};
    });
    return heat;
}

std::size_t count_nans(const Channels& image) {
    return std::ranges::count_if(image.samples, [](float sample) { return std::isnan(sample); });
}

std::string judged(const Errors& errors, const std::optional<ImageTolerance>& tolerance) {
    const float limit = tolerance ? tolerance->levels : 0;
    const auto off =
        static_cast<std::size_t>(std::ranges::count_if(errors.levels, [&](float level) { return level > limit; }));
    // Strays are also rare: at the default, one pixel in a thousand.
    const bool are_too_many = !tolerance || off > tolerance->strays * (1 + errors.levels.size() / 4000);
    if (off > 0 && (are_too_many || errors.has_blemish(*tolerance))) {
        const auto worst = std::ranges::max_element(errors.levels);
        const auto [y, x] = std::div(static_cast<int>(worst - errors.levels.begin()), errors.size.x);
        return fmt::format("{} {} off, the worst by {:.3g} of 255 levels at {}, {}", off,
                           off == 1 ? "pixel is" : "pixels are", *worst, x, y);
    }
    return tolerance && errors.bias > limit / 4
               ? fmt::format("the whole picture has shifted by {:.2g} of 255 levels", errors.bias)
               : "";
}

}  // namespace

ImageComparison compare_images(const Channels& expected, const Channels& actual,
                               const std::optional<ImageTolerance>& tolerance) {
    if (expected.size != actual.size) {
        return {fmt::format("it is {}x{}, not {}x{}", actual.size.x, actual.size.y, expected.size.x, expected.size.y)};
    }
    std::set<std::string> names(expected.names.begin(), expected.names.end());
    names.insert(actual.names.begin(), actual.names.end());
    if (names.contains("R")) {
        names.erase("Y");
    }
    Errors errors{expected.size, std::vector<float>(static_cast<std::size_t>(expected.size.x) * expected.size.y)};
    std::string difference;
    for (const std::string& name : names) {
        const ChannelView before(expected, name);
        const ChannelView after(actual, name);
        if (before.exists() && after.exists()) {
            errors.add(before, after);
        } else {
            difference = fmt::format("the channel {} is {}", name, before.exists() ? "missing" : "extra");
        }
    }
    if (const std::size_t nans = count_nans(actual); nans + count_nans(expected) > 0) {
        difference = nans > 0 ? fmt::format("{} of its samples are NaN", nans) : "the expected image has NaNs";
    }
    difference = difference.empty() ? judged(errors, tolerance) : difference;
    return {difference,
            difference.empty() ? Image{} : heat_map(errors, {expected, "G"}, tolerance ? tolerance->levels : 0)};
}

}  // namespace mote
