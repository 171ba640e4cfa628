#include "image/image_writer.h"

#include <OpenImageIO/filesystem.h>
#include <OpenImageIO/imageio.h>

#include "core/error.h"
#include "core/math.h"

namespace mote {
namespace {

constexpr int channels = 4;

/// Rounds linear light to the nearest 8-bit sRGB level, by a coarse table and one comparison.
class SrgbQuantizer {
public:
    SrgbQuantizer() {
        for (std::size_t level = 0; level < upper_edge_.size(); ++level) {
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

private:
    /// A bin is narrower than the narrowest level, so it holds at most one edge.
    static constexpr std::size_t bins = 4096;
    std::array<float, 256> upper_edge_{};
    std::array<std::uint8_t, bins + 1> lowest_level_{};
};

std::vector<std::uint8_t> straight_srgb(const Image& image) {
    static const SrgbQuantizer quantize;
    std::vector<std::uint8_t> bytes(image.pixels.size() * channels);
    std::uint8_t* out = bytes.data();
    for (const Rgba& pixel : image.pixels) {
        // Straight alpha cannot hold light without coverage, so added light borrows as much as it needs.
        const float coverage = saturate(std::max(pixel.alpha, largest(pixel.color)));
        const auto alpha = static_cast<std::uint8_t>(coverage > 0 ? std::floor(coverage * 255 + 0.5F) : 0);
        const Vec3 color = alpha == 0 ? Vec3{} : coverage == 1 ? pixel.color : pixel.color / coverage;
        *out++ = quantize(color.x);
        *out++ = quantize(color.y);
        *out++ = quantize(color.z);
        *out++ = alpha;
    }
    return bytes;
}

std::string encode(const Path& name, const OIIO::ImageSpec& spec, const OIIO::TypeDesc& type, const void* pixels) {
    OIIO::Filesystem::IOVecOutput bytes;
    const auto output = OIIO::ImageOutput::create("image" + extension_of(name), &bytes);
    if (!output) {
        throw MachineError("{}: OpenImageIO cannot write this format: {}", name.string(), OIIO::geterror());
    }
    output->threads(1);
    if (!output->open(name.string(), spec) || !output->write_image(type, pixels) || !output->close()) {
        throw MachineError("{}: cannot encode the image: {}", name.string(), output->geterror());
    }
    return {bytes.buffer().begin(), bytes.buffer().end()};
}

std::string encode_png(const Image& image, const Path& name) {
    // Grainy pictures gain little from zlib's slower levels, or from trying every row filter.
    constexpr int compression_level = 2;
    constexpr int filter_sub = 0x10;
    OIIO::ImageSpec spec(image.size.x, image.size.y, channels, OIIO::TypeDesc::UINT8);
    spec.attribute("oiio:ColorSpace", "sRGB");
    spec.attribute("oiio:UnassociatedAlpha", 1);
    spec.attribute("png:compressionLevel", compression_level);
    spec.attribute("png:filter", filter_sub);
    return encode(name, spec, OIIO::TypeDesc::UINT8, straight_srgb(image).data());
}

std::string encode_exr(const Image& image, const Path& name, Precision precision) {
    OIIO::ImageSpec spec(image.size.x, image.size.y, channels,
                         precision == Precision::half ? OIIO::TypeDesc::HALF : OIIO::TypeDesc::FLOAT);
    spec.attribute("compression", "zip");
    // Given no date, the writer stamps the present one.
    spec.attribute("DateTime", "");
    if (precision == Precision::full) {
        return encode(name, spec, OIIO::TypeDesc::FLOAT, image.pixels.data());
    }
    constexpr float largest_half = 65504;
    std::vector<Rgba> held = image.pixels;
    for (Rgba& pixel : held) {
        pixel.color = min(pixel.color, Vec3::all(largest_half));
    }
    return encode(name, spec, OIIO::TypeDesc::FLOAT, held.data());
}

}  // namespace

void require_image_format(const Path& path) {
    const std::string extension = extension_of(path);
    if (extension != ".png" && extension != ".exr") {
        throw InputError("{}: an image's name must end in .png or .exr", path.string());
    }
}

std::string encode_image(const Image& image, const Path& name, Precision precision) {
    require_image_format(name);
    return extension_of(name) == ".png" ? encode_png(image, name) : encode_exr(image, name, precision);
}

}  // namespace mote
