#include "image/pixel_decoder.h"

namespace mote {
namespace {

/// The sample that stands for 1.
template <class Sample>
constexpr float full_level = std::is_integral_v<Sample> ? static_cast<float>(std::numeric_limits<Sample>::max()) : 1;

template <class Sample>
std::vector<float> table_of_levels(const ColorEncoding& encoding) {
    std::vector<float> values(std::is_integral_v<Sample> ? static_cast<std::size_t>(full_level<Sample>) + 1 : 0);
    for (std::size_t level = 0; level < values.size(); ++level) {
        values[level] = encoding.linear_from(static_cast<float>(level) / full_level<Sample>);
    }
    return values;
}

/// The pixel of a window of `size` that shows at `shown`, once the window is turned upright.
Vec2i before_turning(Vec2i shown, Vec2i size, int orientation) {
    const Vec2i pixel = orientation >= 5 ? Vec2i{shown.y, shown.x} : shown;
    const bool mirrors_x = orientation == 2 || orientation == 3 || orientation >= 7;
    const bool mirrors_y = orientation == 3 || orientation == 4 || orientation == 6 || orientation == 7;
    return {mirrors_x ? size.x - 1 - pixel.x : pixel.x, mirrors_y ? size.y - 1 - pixel.y : pixel.y};
}

}  // namespace

PixelDecoder::PixelDecoder(const ImageSettings& settings, const ColorEncoding& tagged)
    : alpha_(settings.alpha), margin_(settings.margin), encoding_(tagged) {
    if (settings.color_space) {
        const std::optional<ColorEncoding> own = builtin_color_space(settings.color_space->text);
        encoding_ = own.value_or(ColorEncoding{});
        conversion_ = own ? ColorConversion{} : conversion_from(*settings.color_space, *settings.scene);
    }
}

/// Until now a premultiplied row has been straight, unless its values were linear all along.
void PixelDecoder::finish_row(bool is_premultiplied, std::span<Rgba> row) const {
    if (conversion_) {
        conversion_(row);
    }
    for (Rgba& pixel : encoding_.rec709_from_own != Affine{} ? row : row.first(0)) {
        pixel.color = encoding_.rec709_from_own.vector(pixel.color);
    }
    for (Rgba& pixel : is_premultiplied && (conversion_ || !encoding_.is_linear()) ? row : row.first(0)) {
        pixel.color = pixel.alpha > 0 ? pixel.alpha * pixel.color : pixel.color;
    }
}

template <class Sample>
void PixelDecoder::decode(const StoredPixels<Sample>& stored, const RowSink& sink) {
    constexpr bool has_levels = std::is_integral_v<Sample>;
    static const std::vector<float> srgb_levels = table_of_levels<Sample>({true});
    if (!encoding_.is_srgb_curve && levels_.empty()) {
        levels_ = table_of_levels<Sample>(encoding_);
    }
    const std::vector<float>& levels = encoding_.is_srgb_curve ? srgb_levels : levels_;
    const bool has_alpha = stored.alpha && alpha_ != AlphaKind::ignore;
    const bool is_premultiplied = premultiplies(stored.is_premultiplied);
    const bool divides = is_premultiplied && (conversion_ || !encoding_.is_linear());
    const auto pixel_at = [&](const Sample* sample) {
        const auto value = [&](std::size_t channel) {
            return static_cast<float>(sample[channel]) / full_level<Sample>;
        };
        Rgba pixel{{}, has_alpha ? value(*stored.alpha) : 1};
        const bool is_partial = divides && pixel.alpha > 0 && pixel.alpha != 1;
        for (int axis = 0; axis < 3; ++axis) {
            const std::size_t channel = stored.color[axis];
            pixel.color[axis] = has_levels && !is_partial
                                    ? levels[static_cast<std::size_t>(sample[channel])]
                                    : encoding_.linear_from(value(channel) / (is_partial ? pixel.alpha : 1));
        }
        return pixel;
    };

    const bool is_sideways = stored.orientation >= 5;
    const Vec2i upright = is_sideways ? Vec2i{stored.window_size.y, stored.window_size.x} : stored.window_size;
    const Vec2i margin{static_cast<int>(std::ceil(margin_.x * upright.x - 1e-6)),
                       static_cast<int>(std::ceil(margin_.y * upright.y - 1e-6))};
    const Vec2i size = upright + 2 * margin;
    sink.begin({size, is_premultiplied, margin, is_sideways ? 1 / stored.pixel_aspect : stored.pixel_aspect});
    std::vector<Rgba> row(size.x);
    std::vector<int> outside;
    for (int y = 0; y < size.y; ++y) {
        outside.clear();
        for (int x = 0; x < size.x; ++x) {
            const Vec2i from =
                stored.window_origin + before_turning(Vec2i{x, y} - margin, stored.window_size, stored.orientation);
            if (from.x >= 0 && from.y >= 0 && from.x < stored.size.x && from.y < stored.size.y) {
                row[x] = pixel_at(
                    &stored.samples[(static_cast<std::size_t>(from.y) * stored.size.x + from.x) * stored.stride]);
            } else {
                outside.push_back(x);
            }
        }
        finish_row(is_premultiplied, row);
        std::ranges::for_each(outside, [&](int x) { row[x] = {}; });
        sink.row(row);
    }
}

std::optional<ByteImage> PixelDecoder::as_byte_image(const StoredPixels<std::uint8_t>& stored) const {
    const bool is_in_place = margin_ == Vec2d{} && stored.orientation == 1 && stored.window_origin == Vec2i{} &&
                             stored.window_size == stored.size;
    if (!is_in_place || conversion_ || encoding_.rec709_from_own != Affine{} ||
        premultiplies(stored.is_premultiplied)) {
        return std::nullopt;
    }
    ByteImage image{stored.size, stored.stride, stored.color,
                    alpha_ != AlphaKind::ignore ? stored.alpha : std::nullopt};
    std::ranges::copy(table_of_levels<std::uint8_t>(encoding_), image.linear.begin());
    return image;
}

template void PixelDecoder::decode(const StoredPixels<std::uint8_t>&, const RowSink&);
template void PixelDecoder::decode(const StoredPixels<std::uint16_t>&, const RowSink&);
template void PixelDecoder::decode(const StoredPixels<float>&, const RowSink&);

}  // namespace mote
