// Encodes PNG, JPEG and TIFF: linear premultiplied colour becomes sRGB with straight alpha. Optional dithering to 8
// bits takes its thresholds from the R2 low-discrepancy sequence (Roberts 2018).
#include "image/image_writer.h"

#include "base/assert.h"
#include "base/error.h"
#include "image/bleed.h"
#include "image/exr_writer.h"
#include "image/image_library.h"
#include "math/math.h"
#include "os/scratch_folder.h"

namespace mote {
namespace {

constexpr int channels = 4;

/// Rounds linear light to the nearest 8-bit sRGB level, by a coarse table and one comparison.
class SrgbQuantizer {
public:
    SrgbQuantizer() {
        for (std::size_t level = 0; level < upper_edge_.size(); ++level) {
            middle_[level] = linear_from_srgb(static_cast<float>(level) / 255);
            upper_edge_[level] = linear_from_srgb((static_cast<float>(level) + 0.5F) / 255);
        }
        std::uint8_t level = 0;
        for (std::size_t bin = 0; bin <= bins; ++bin) {
            level += static_cast<float>(bin) / bins >= upper_edge_[level] ? 1 : 0;
            lowest_level_[bin] = level;
        }
    }

    std::uint8_t operator()(float linear) const {
        const float held = linear > 0 ? std::min(linear, 1.F) : 0;
        const std::uint8_t level = lowest_level_[static_cast<std::size_t>(held * bins)];
        return level + (held >= upper_edge_[level] ? 1 : 0);
    }

    /// Of the two levels around `linear`, returns the upper if `linear` lies more than the fraction `threshold` of the
    /// way up to it, and else the lower.
    std::uint8_t dithered(float linear, float threshold) const {
        const int nearest = (*this)(linear);
        const int lower = std::clamp(linear < middle_[nearest] ? nearest - 1 : nearest, 0, 254);
        return lower + (linear > mix(middle_[lower], middle_[lower + 1], threshold) ? 1 : 0);
    }

private:
    /// A bin is narrower than the narrowest level, so it holds at most one edge.
    static constexpr std::size_t bins = 4096;
    std::array<float, 256> middle_{};
    std::array<float, 256> upper_edge_{};
    std::array<std::uint8_t, bins + 1> lowest_level_{};
};

/// Converts premultiplied to straight alpha. Straight alpha cannot hold light without coverage, so alpha is raised as
/// far as additive light needs. It is rounded to one of `levels` steps, and the colour makes up for the rounding.
Rgba straightened(const Rgba& pixel, float levels) {
    if (pixel.alpha >= 1) {
        return {pixel.color, 1};
    }
    const float for_light = std::ceil(largest(pixel.color) * levels - 1e-3F);
    const float steps = std::max(std::floor(pixel.alpha * levels + 0.5F), for_light);
    const float alpha = std::min(steps / levels, 1.F);
    return alpha > 0 ? Rgba{pixel.color / alpha, alpha} : Rgba{};
}

/// The straight colours, as an opaque image. `straightened` darkens the faintest pixels, whose alpha it rounds up.
Image unrounded_colors(Image image) {
    for (Rgba& pixel : image.pixels) {
        const float cover = std::min(std::max(pixel.alpha, largest(pixel.color)), 1.F);
        pixel = {cover > 0 ? pixel.color / cover : Vec3{}, 1};
    }
    return image;
}

/// Gives each clear texel of `samples` the colour that the nearest other texels have in `colors`.
template <class Sample>
void fill_clear_texels(Vec2i size, std::vector<Sample> colors, std::vector<Sample>& samples) {
    MOTE_ASSERT(colors.size() == samples.size());
    for (std::size_t alpha = channels - 1; alpha < samples.size(); alpha += channels) {
        colors[alpha] = samples[alpha];
    }
    bleed_into_clear(size, std::span(colors));
    for (std::size_t first = 0; first < samples.size(); first += channels) {
        if (samples[first + channels - 1] == 0) {
            std::copy_n(&colors[first], channels, &samples[first]);
        }
    }
}

/// A pixel's dither threshold from the R2 sequence: uniform, with little low-frequency content. It stays clear of 0 and
/// 1, so that a colour which is exactly a level stays that level.
float dither_threshold(std::uint32_t x, std::uint32_t y) {
    return 0.01F + 0.98F * 0x1p-32F * static_cast<float>(x * 0xc13fa9a9U + y * 0x91e10da5U);
}

std::string encode(const Path& name, const ImageToWrite& image) {
    // OpenImageIO 2.4 writes a TIFF's directory in the wrong place in memory, so that goes through a file.
    std::optional<ScratchFolder> scratch;
    const Path draft =
        extension_of(name).starts_with(".tif") ? scratch.emplace() / "image.tif" : Path("image" + extension_of(name));
    std::string bytes;
    if (const std::string error = image_library().write(image, draft.string(), scratch ? nullptr : &bytes);
        !error.empty()) {
        throw MachineError("{}: {}", name.string(), error);
    }
    return scratch ? read_file(draft) : std::move(bytes);
}

/// `samples` has four channels, of which the file gets `count`.
template <class Sample>
std::string encode_srgb(const Path& name, Vec2i size, const std::vector<Sample>& samples, int count,
                        decltype(ImageToWrite::attributes) attributes) {
    MOTE_ASSERT(samples.size() == static_cast<std::size_t>(size.x) * size.y * channels);
    const SampleType type = sizeof(Sample) == 1 ? SampleType::uint8 : SampleType::uint16;
    attributes.insert(attributes.begin(), {{"oiio:ColorSpace", "sRGB"}, {"oiio:UnassociatedAlpha", 1}});
    return encode(name, {size, count, std::move(attributes), type, samples.data()});
}

using FileAttributes = decltype(ImageToWrite::attributes);

template <class Sample>
std::string encode_data(const Image& image, const Path& name, FileAttributes attributes) {
    constexpr float levels = std::numeric_limits<Sample>::max();
    std::vector<Sample> samples;
    for (const Rgba& pixel : image.pixels) {
        for (const float value : {pixel.color.x, pixel.color.y, pixel.color.z, pixel.alpha}) {
            samples.push_back(static_cast<Sample>(value > 0 ? std::floor(std::min(value, 1.F) * levels + 0.5F) : 0));
        }
    }
    attributes.emplace_back("oiio:UnassociatedAlpha", 1);
    return encode(name, {image.size, channels, std::move(attributes),
                         sizeof(Sample) == 1 ? SampleType::uint8 : SampleType::uint16, samples.data()});
}

std::string encode_png(const Image& image, const Path& name, const Encoding& encoding, FileAttributes attributes) {
    // Grainy pictures gain little from zlib's slower levels, or from trying every row filter.
    constexpr int compression_level = 2;
    constexpr int filter_sub = 0x10;
    if (encoding.is_data) {
        return encode_data<std::uint8_t>(image, name, std::move(attributes));
    }
    std::vector<std::uint8_t> samples = srgb_bytes(image, true, encoding.dither);
    if (encoding.bleeds) {
        fill_clear_texels(image.size, srgb_bytes(unrounded_colors(image), false, false), samples);
    }
    attributes.insert(attributes.end(), {{"png:compressionLevel", compression_level}, {"png:filter", filter_sub}});
    return encode_srgb(name, image.size, samples, channels, std::move(attributes));
}

std::string encode_jpeg(const Image& image, const Path& name, const Encoding& encoding, FileAttributes attributes) {
    // Chroma subsampling would grey out particles of a pixel or two.
    attributes.insert(attributes.end(),
                      {{"compression", fmt::format("jpeg:{}", encoding.quality)}, {"jpeg:subsampling", "4:4:4"}});
    return encode_srgb(name, image.size, srgb_bytes(image, false, encoding.dither), 3, std::move(attributes));
}

std::string encode_tiff(const Image& image, const Path& name, const Encoding& encoding, FileAttributes attributes) {
    attributes.insert(attributes.end(), {{"compression", "zip:2"}, {"DateTime", ""}});
    if (encoding.is_data) {
        return encode_data<std::uint16_t>(image, name, std::move(attributes));
    }
    std::vector<std::uint16_t> samples = srgb_levels(image);
    if (encoding.bleeds) {
        fill_clear_texels(image.size, srgb_levels(unrounded_colors(image)), samples);
    }
    return encode_srgb(name, image.size, samples, channels, std::move(attributes));
}

}  // namespace

void require_image_format(const Path& path) {
    constexpr std::array<std::string_view, 6> known{".png", ".exr", ".tif", ".tiff", ".jpg", ".jpeg"};
    if (std::ranges::find(known, extension_of(path)) == known.end()) {
        throw InputError(
            "{}: an image's name must end in .png, .exr, .tif or .jpg, and a movie's in .mp4, .mov, .webm or .gif",
            path.string());
    }
}

std::vector<std::uint8_t> srgb_bytes(const Image& image, bool keeps_alpha, bool dither) {
    static const SrgbQuantizer quantize;
    std::vector<std::uint8_t> bytes(image.pixels.size() * channels);
    std::uint8_t* out = bytes.data();
    for (int y = 0; y < image.size.y; ++y) {
        for (int x = 0; x < image.size.x; ++x) {
            const Rgba pixel = keeps_alpha ? straightened(image.at(x, y), 255) : Rgba{image.at(x, y).color, 1};
            for (const float value : {pixel.color.x, pixel.color.y, pixel.color.z}) {
                *out++ = dither ? quantize.dithered(value, dither_threshold(x, y)) : quantize(value);
            }
            *out++ = static_cast<std::uint8_t>(std::floor(pixel.alpha * 255 + 0.5F));
        }
    }
    return bytes;
}

std::vector<std::uint16_t> srgb_levels(const Image& image) {
    constexpr float levels = 65535;
    std::vector<std::uint16_t> samples;
    samples.reserve(image.pixels.size() * channels);
    for (const Rgba& pixel : image.pixels) {
        const Rgba straight = straightened(pixel, levels);
        const Vec3 color = srgb_from_linear(straight.color);
        for (const float value : {color.x, color.y, color.z, straight.alpha}) {
            samples.push_back(
                static_cast<std::uint16_t>(value > 0 ? std::floor(std::min(value, 1.F) * levels + 0.5F) : 0));
        }
    }
    return samples;
}

std::string encode_image(const Image& image, const Path& name, const Encoding& encoding, const ImageExtras& extras) {
    require_image_format(name);
    const std::string extension = extension_of(name);
    if (extension == ".exr") {
        return encode_exr(image, encoding, extras);
    }
    const auto encode_as = extension == ".png" ? encode_png : extension.starts_with(".tif") ? encode_tiff : encode_jpeg;
    return encode_as(
        image, name, encoding,
        extras.pixel_aspect != 1 ? FileAttributes{{"PixelAspectRatio", extras.pixel_aspect}} : FileAttributes{});
}

}  // namespace mote
