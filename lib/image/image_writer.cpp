// Encodes PNG, JPEG and TIFF: linear premultiplied colour becomes sRGB with straight alpha. Optional dithering to 8
// bits takes its thresholds from the R2 low-discrepancy sequence (Roberts 2018).
#include "image/image_writer.h"

#include "base/assert.h"
#include "base/error.h"
#include "image/bleed.h"
#include "image/exr_writer.h"
#include "image/image_library.h"
#include "image/png_writer.h"
#include "math/float4.h"
#include "math/math.h"
#include "os/scratch_folder.h"

namespace mote {
namespace {

constexpr int channels = 4;

/// Rounds linear light to 8-bit sRGB levels, by a coarse table and comparisons that need no branch.
class SrgbQuantizer {
public:
    SrgbQuantizer() {
        const auto light_of = [](std::size_t level, float more) {
            return linear_from_srgb((static_cast<float>(level) + more) / 255);
        };
        for (std::size_t level = 0; level < levels_.size(); ++level) {
            levels_[level] = {light_of(level, 0), light_of(level, 1) - light_of(level, 0), light_of(level, 0.5F)};
        }
        std::uint8_t level = 0;
        for (std::size_t bin = 0; bin <= bins; ++bin) {
            level += static_cast<float>(bin) / bins >= levels_[level + 1].middle ? 1 : 0;
            level_below_[bin] = level;
        }
    }

    /// The nearest level. `light` is from 0 to 1.
    unsigned nearest(float light) const {
        const Level* const level = below(light);
        return number_of(level) + unsigned{light >= level[0].upper_edge} + unsigned{light >= level[1].upper_edge};
    }

    /// Of the two levels around `light`, returns the upper if `light` lies more than the fraction `threshold` of the
    /// way up to it, and else the lower.
    unsigned dithered(float light, float threshold) const {
        const Level* const level = below(light);
        return number_of(level) + unsigned{light > level[0].middle + threshold * level[0].gap} +
               unsigned{light > level[1].middle + threshold * level[1].gap};
    }

private:
    struct alignas(16) Level {
        float middle;
        float gap;  ///< To the next level's middle.
        float upper_edge;
    };

    /// The last level whose middle is at or below the start of the light's bin.
    const Level* below(float light) const { return &levels_[level_below_[static_cast<int>(light * bins)]]; }
    unsigned number_of(const Level* level) const { return level - levels_.data(); }

    /// A bin is narrower than the narrowest level, so it holds at most one middle.
    static constexpr std::size_t bins = 4096;
    std::array<Level, 257> levels_{};
    std::array<std::uint8_t, bins + 1> level_below_{};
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

/// The four channels as they are.
template <class Sample>
std::vector<Sample> data_samples(const Image& image) {
    constexpr float levels = std::numeric_limits<Sample>::max();
    std::vector<Sample> samples;
    for (const Rgba& pixel : image.pixels) {
        for (const float value : {pixel.color.x, pixel.color.y, pixel.color.z, pixel.alpha}) {
            samples.push_back(static_cast<Sample>(value > 0 ? std::floor(std::min(value, 1.F) * levels + 0.5F) : 0));
        }
    }
    return samples;
}

std::vector<std::uint8_t> png_samples(const Image& image, const Encoding& encoding) {
    if (encoding.is_data) {
        return data_samples<std::uint8_t>(image);
    }
    std::vector<std::uint8_t> samples = srgb_bytes(image, true, encoding.dither);
    if (encoding.bleeds) {
        fill_clear_texels(image.size, srgb_bytes(unrounded_colors(image), false, false), samples);
    }
    return samples;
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
        attributes.emplace_back("oiio:UnassociatedAlpha", 1);
        return encode(name, {image.size, channels, std::move(attributes), SampleType::uint16,
                             data_samples<std::uint16_t>(image).data()});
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
    const int width = image.size.x;
    for (int y = 0; y < image.size.y; ++y) {
        const Rgba* const row = &image.at(0, y);
        std::uint8_t* out = &bytes[image.offset(0, y) * channels];
        for (int x = 0; x < width; ++x, out += channels) {
            const bool is_opaque = !keeps_alpha || row[x].alpha >= 1;
            const Rgba pixel = is_opaque ? row[x] : straightened(row[x], 255);
            const Float4 light = min(max(Float4{}, float4(pixel.color)), float4(1));
            const float threshold = dither_threshold(x, y);
#pragma GCC unroll 3
            for (int channel = 0; channel < 3; ++channel) {
                out[channel] = dither ? quantize.dithered(light[channel], threshold) : quantize.nearest(light[channel]);
            }
            out[3] = is_opaque ? 255 : static_cast<std::uint8_t>(std::floor(pixel.alpha * 255 + 0.5F));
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
    if (extension == ".png") {
        return encode_png(image.size, png_samples(image, encoding), !encoding.is_data, extras.pixel_aspect);
    }
    const auto encode_as = extension.starts_with(".tif") ? encode_tiff : encode_jpeg;
    return encode_as(
        image, name, encoding,
        extras.pixel_aspect != 1 ? FileAttributes{{"PixelAspectRatio", extras.pixel_aspect}} : FileAttributes{});
}

}  // namespace mote
