#include "image/image_writer.h"

#include <OpenImageIO/filesystem.h>
#include <OpenImageIO/imageio.h>

#include <numeric>

#include "core/error.h"
#include "core/math.h"
#include "core/scratch_folder.h"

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

    /// Takes the upper of the two levels around `linear` if that lies more than `threshold` of the way to it.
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

/// Straight alpha cannot hold light without coverage, so added light borrows as much as it needs. The alpha is one
/// of `levels` steps, and the colour makes up for its rounding.
Rgba straightened(const Rgba& pixel, float levels) {
    if (pixel.alpha >= 1) {
        return {pixel.color, 1};
    }
    const float for_light = std::ceil(largest(pixel.color) * levels - 1e-3F);
    const float steps = std::max(std::floor(pixel.alpha * levels + 0.5F), for_light);
    const float alpha = std::min(steps / levels, 1.F);
    return alpha > 0 ? Rgba{pixel.color / alpha, alpha} : Rgba{};
}

/// Evenly spread, with little in it that is coarse (the R2 sequence). It stays clear of 0 and 1, so that a colour
/// which is a level already stays that level.
float dither_threshold(std::uint32_t x, std::uint32_t y) {
    return 0.01F + 0.98F * 0x1p-32F * static_cast<float>(x * 0xc13fa9a9U + y * 0x91e10da5U);
}

std::string encode(const Path& name, const OIIO::ImageSpec& spec, const OIIO::TypeDesc& type, const void* pixels,
                   OIIO::stride_t pixel_stride = OIIO::AutoStride) {
    // OpenImageIO 2.4 writes a TIFF's directory in the wrong place in memory, so that goes through a file.
    std::optional<ScratchFolder> scratch;
    const Path draft =
        extension_of(name).starts_with(".tif") ? scratch.emplace() / "image.tif" : Path("image" + extension_of(name));
    OIIO::Filesystem::IOVecOutput bytes;
    const auto output = OIIO::ImageOutput::create(draft.string(), scratch ? nullptr : &bytes);
    if (!output) {
        throw MachineError("{}: OpenImageIO cannot write this format: {}", name.string(), OIIO::geterror());
    }
    output->threads(1);
    if (!output->open(draft.string(), spec) || !output->write_image(type, pixels, pixel_stride) || !output->close()) {
        throw MachineError("{}: cannot encode the image: {}", name.string(), output->geterror());
    }
    return scratch ? read_file(draft) : std::string(bytes.buffer().begin(), bytes.buffer().end());
}

OIIO::ImageSpec srgb_spec(const Image& image, int channel_count, const OIIO::TypeDesc& type) {
    OIIO::ImageSpec spec(image.size.x, image.size.y, channel_count, type);
    spec.attribute("oiio:ColorSpace", "sRGB");
    spec.attribute("oiio:UnassociatedAlpha", 1);
    return spec;
}

std::string encode_png(const Image& image, const Path& name, const Encoding& encoding) {
    // Grainy pictures gain little from zlib's slower levels, or from trying every row filter.
    constexpr int compression_level = 2;
    constexpr int filter_sub = 0x10;
    OIIO::ImageSpec spec = srgb_spec(image, channels, OIIO::TypeDesc::UINT8);
    spec.attribute("png:compressionLevel", compression_level);
    spec.attribute("png:filter", filter_sub);
    return encode(name, spec, spec.format, srgb_bytes(image, true, encoding.dither).data());
}

std::string encode_jpeg(const Image& image, const Path& name, const Encoding& encoding) {
    OIIO::ImageSpec spec = srgb_spec(image, 3, OIIO::TypeDesc::UINT8);
    spec.attribute("compression", fmt::format("jpeg:{}", encoding.quality));
    // Halved colour would grey out particles of a pixel or two.
    spec.attribute("jpeg:subsampling", "4:4:4");
    return encode(name, spec, spec.format, srgb_bytes(image, false, encoding.dither).data(), channels);
}

std::string encode_tiff(const Image& image, const Path& name) {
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
    OIIO::ImageSpec spec = srgb_spec(image, channels, OIIO::TypeDesc::UINT16);
    spec.attribute("compression", "zip:2");
    spec.attribute("DateTime", "");
    return encode(name, spec, spec.format, samples.data());
}

void describe(const ImageExtras& extras, OIIO::ImageSpec& spec) {
    if (const std::optional<double> rate = extras.frame_rate) {
        // Television's rates, such as 23.976, are whole numbers times 1000/1001.
        const double whole = std::round(*rate * 1.001);
        const bool is_television = std::abs(*rate * 1.001 - whole) < 2e-4 && whole >= 1 && whole <= 240;
        std::array ratio{static_cast<int>(std::round(is_television ? 1000 * whole : 1000 * *rate)),
                         is_television ? 1001 : 1000};
        const int common = std::gcd(ratio[0], ratio[1]);
        ratio = {ratio[0] / common, ratio[1] / common};
        spec.attribute("framesPerSecond", OIIO::TypeRational, ratio.data());
    }
    for (const auto& [key, values] : extras.attributes) {
        spec.attribute(key, values.size() == 1 ? OIIO::TypeFloat : OIIO::TypeMatrix44, values.data());
    }
}

std::string encode_exr(const Image& image, const Path& name, Precision precision, const ImageExtras& extras) {
    constexpr float largest_half = 65504;
    const OIIO::TypeDesc type = precision == Precision::half ? OIIO::TypeDesc::HALF : OIIO::TypeDesc::FLOAT;
    OIIO::ImageSpec spec(image.size.x, image.size.y, channels, type);
    spec.attribute("compression", "zip");
    // Given no date, the writer stamps the present one.
    spec.attribute("DateTime", "");
    describe(extras, spec);
    for (const Plane& plane : extras.planes) {
        spec.channelformats.resize(spec.nchannels++, type);
        spec.channelformats.push_back(plane.needs_floats ? OIIO::TypeDesc::FLOAT : type);
        spec.channelnames.push_back(plane.name);
    }
    const float most = precision == Precision::half ? largest_half : std::numeric_limits<float>::max();
    std::vector<float> samples(image.pixels.size() * spec.nchannels);
    auto sample = samples.begin();
    for (std::size_t index = 0; index < image.pixels.size(); ++index) {
        const Rgba& pixel = image.pixels[index];
        for (const float value : {pixel.color.x, pixel.color.y, pixel.color.z, pixel.alpha}) {
            *sample++ = std::min(value, most);
        }
        for (const Plane& plane : extras.planes) {
            *sample++ = plane.needs_floats ? plane.values[index] : std::clamp(plane.values[index], -most, most);
        }
    }
    return encode(name, spec, OIIO::TypeDesc::FLOAT, samples.data());
}

}  // namespace

void require_image_format(const Path& path) {
    constexpr std::array<std::string_view, 6> known{".png", ".exr", ".tif", ".tiff", ".jpg", ".jpeg"};
    if (std::ranges::find(known, extension_of(path)) == known.end()) {
        throw InputError("{}: an image's name must end in .png, .exr, .tif or .jpg, and a movie's in .mp4 or .gif",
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

std::string encode_image(const Image& image, const Path& name, const Encoding& encoding, const ImageExtras& extras) {
    require_image_format(name);
    const std::string extension = extension_of(name);
    if (extension == ".exr") {
        return encode_exr(image, name, encoding.precision, extras);
    }
    if (extension == ".png") {
        return encode_png(image, name, encoding);
    }
    return extension.starts_with(".tif") ? encode_tiff(image, name) : encode_jpeg(image, name, encoding);
}

}  // namespace mote
