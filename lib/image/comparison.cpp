// Image comparison with a tolerance. A pixel is "off" if it differs by more than the tolerance. Images differ if off
// pixels are too many, if they cluster in a 6 by 6 window (a blemish), if a channel's mean has shifted (bias), or if
// the scattered ones (strays) cannot be explained by the rasterization of edges.
#include "image/comparison.h"

#include <numeric>
#include <set>

#include "base/text.h"
#include "math/math.h"
#include "os/parallel.h"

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
    /// Whether a channel holds colour or alpha, also of a layer, as in `smoke.R`. Other channels hold data, such as
    /// depth.
    static bool is_light(const std::string& name) {
        const std::string last = name.substr(name.rfind('.') + 1);
        return is_color(last) || last == "A" || name == "Y";
    }

    bool exists() const { return index_ >= 0 || is_alpha_; }
    float raw(std::size_t pixel) const { return value(pixel, index_); }

    /// The sample as it is compared: sRGB-encoded, premultiplied, and logarithmic above 1.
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

    /// Whether any window has more off pixels than `tolerance.strays`. The worst window can be taken to have an off
    /// pixel in its top row, so only such windows are tried.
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

/// Draws the errors over a dim copy of the picture: blue within `limit`, and from red to white beyond it.
Image heat_map(const Errors& errors, const ChannelView& picture, float limit) {
    Image heat(errors.size);
    parallel_items(heat.pixels.size(), [&](std::size_t pixel) {
        const float level = errors.levels[pixel];
        const float fraction = saturate(std::sqrt(level / 128));
        const float grey =
            picture.exists() && picture.shown(pixel) > 0 ? 0.04F * std::min(picture.shown(pixel), 1.F) : 0;
        heat.pixels[pixel] = {level > limit ? Vec3{1, fraction * fraction, std::max(3 * fraction - 2, 0.F)}
                                            : Vec3{grey, grey, level > 0 ? 0.15F : grey},
                              1};
    });
    return heat;
}

/// Describes the image's NaNs or infinite colours; empty if it has none. Data channels may be infinite, since some
/// programs write that for "no depth".
std::string find_non_numbers(const Channels& image) {
    std::size_t nans = 0;
    std::size_t infinities = 0;
    for (std::size_t sample = 0; sample < image.samples.size(); ++sample) {
        if (!std::isfinite(image.samples[sample])) {
            const bool is_nan = std::isnan(image.samples[sample]);
            nans += is_nan ? 1 : 0;
            infinities += !is_nan && ChannelView::is_light(image.names[sample % image.names.size()]) ? 1 : 0;
        }
    }
    return nans + infinities == 0
               ? ""
               : fmt::format("{} of its samples are {}", nans > 0 ? nans : infinities, nans > 0 ? "NaN" : "infinite");
}

std::string compare_windows(const Channels& expected, const Channels& actual) {
    const auto text = [](Vec2i size, Vec2i origin) {
        return fmt::format("{}x{}{:+}{:+}", size.x, size.y, origin.x, origin.y);
    };
    if (expected.origin != actual.origin) {
        return fmt::format("its data window is {}, not {}", text(actual.size, actual.origin),
                           text(expected.size, expected.origin));
    }
    if (expected.display_origin != actual.display_origin || expected.display_size != actual.display_size) {
        return fmt::format("its display window is {}, not {}", text(actual.display_size, actual.display_origin),
                           text(expected.display_size, expected.display_origin));
    }
    return "";
}

/// Classifies the pixels that are off, but too scattered to make a blemish. One on an edge lies, in both images,
/// between the values of neighbours on which the images agree. A spark that has come, gone or moved does not.
class StrayCheck {
public:
    StrayCheck(const Errors& errors, float limit) : errors_(errors), limit_(limit) {
        for (std::size_t pixel = 0; pixel < errors.levels.size(); ++pixel) {
            if (errors.levels[pixel] > limit) {
                strays_.push_back(pixel);
            }
        }
    }

    void add(const std::string& name, const ChannelView& expected, const ChannelView& actual) {
        std::optional<std::pair<float, float>> range;
        for (const std::size_t pixel : strays_) {
            const auto [low, high] = std::minmax({expected.shown(pixel), actual.shown(pixel)});
            if (255 * (high - low) <= limit_ || low == high || is_on_edge(pixel, expected, low, high)) {
                continue;
            }
            range = range ? range : agreed_range(expected);
            const bool is_out_of_range = 255 * std::max(range->first - low, high - range->second) > limit_;
            if (wild_.empty() && (is_out_of_range || (ChannelView::is_light(name) && high - low > 1))) {
                const auto [y, x] = std::div(static_cast<int>(pixel), errors_.size.x);
                wild_ = fmt::format("{} is {:.4g} at {}, {}, where {:.4g} is expected", name, actual.raw(pixel), x, y,
                                    expected.raw(pixel));
            }
            isolated_.insert(pixel);
        }
    }

    /// `allowed` isolated pixels pass in each half megapixel, since a sliver of a solid may catch one driver's sample.
    std::string verdict(int allowed) const {
        if (!wild_.empty() || isolated_.size() <= allowed * (1 + errors_.levels.size() / 500'000)) {
            return wild_;
        }
        const auto [y, x] = std::div(static_cast<int>(*isolated_.begin()), errors_.size.x);
        return fmt::format("{} pixels are off that lie on no edge, as sparks do; the first is at {}, {}",
                           isolated_.size(), x, y);
    }

private:
    bool is_on_edge(std::size_t pixel, const ChannelView& channel, float low, float high) const {
        const auto [y, x] = std::div(static_cast<int>(pixel), errors_.size.x);
        bool has_lower = false;
        bool has_higher = false;
        for (int row = std::max(y - 1, 0); row <= std::min(y + 1, errors_.size.y - 1); ++row) {
            for (int column = std::max(x - 1, 0); column <= std::min(x + 1, errors_.size.x - 1); ++column) {
                if (const std::size_t other = static_cast<std::size_t>(row) * errors_.size.x + column;
                    errors_.levels[other] <= limit_) {
                    has_lower = has_lower || channel.shown(other) <= low + limit_ / 255;
                    has_higher = has_higher || channel.shown(other) >= high - limit_ / 255;
                }
            }
        }
        return has_lower && has_higher;
    }

    /// The range 0 to 1, widened to the channel's values at the pixels where the images agree.
    std::pair<float, float> agreed_range(const ChannelView& channel) const {
        std::pair range(0.F, 1.F);
        for (std::size_t pixel = 0; pixel < errors_.levels.size(); ++pixel) {
            if (errors_.levels[pixel] <= limit_) {
                const float value = channel.shown(pixel);
                range = {std::min(range.first, value), std::max(range.second, value)};
            }
        }
        return range;
    }

    const Errors& errors_;
    float limit_;
    std::vector<std::size_t> strays_;
    std::set<std::size_t> isolated_;
    std::string wild_;  ///< About the first value that no rounding or edge could explain.
};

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
    if (const std::string moved = compare_windows(expected, actual); !moved.empty()) {
        return {moved};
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
    if (const std::string own = find_non_numbers(actual); !own.empty()) {
        difference = own;
    } else if (const std::string other = find_non_numbers(expected); !other.empty()) {
        difference = "the expected image is unsound: " + other;
    }
    difference = difference.empty() ? judged(errors, tolerance) : difference;
    if (difference.empty() && tolerance) {
        StrayCheck strays(errors, tolerance->levels);
        for (const std::string& name : names) {
            strays.add(name, {expected, name}, {actual, name});
        }
        difference = strays.verdict(tolerance->strays);
    }
    return {difference,
            difference.empty() ? Image{} : heat_map(errors, {expected, "G"}, tolerance ? tolerance->levels : 0)};
}

}  // namespace mote
