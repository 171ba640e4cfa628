#include "image/image_reader.h"

#include <array>

#include "base/error.h"
#include "base/text.h"
#include "image/channel_choice.h"
#include "image/color_tags.h"

namespace mote {
namespace {

constexpr std::size_t max_pixels = std::size_t{1} << 30U;

/// The format of an image, from its magic number or else its name. Editors and exporters often keep a name whose
/// extension is wrong, and embedded images have none.
std::string format_name(std::string_view bytes, const std::string& name) {
    using namespace std::string_view_literals;
    constexpr std::array<std::pair<std::string_view, std::string_view>, 12> signatures{{{"\x89PNG", "png"},
                                                                                        {"\xff\xd8\xff", "jpeg"},
                                                                                        {"RIFF", "webp"},
                                                                                        {"v/1\x01", "openexr"},
                                                                                        {"DDS ", "dds"},
                                                                                        {"BM", "bmp"},
                                                                                        {"II*\0"sv, "tiff"},
                                                                                        {"MM\0*"sv, "tiff"},
                                                                                        {"GIF8", "gif"},
                                                                                        {"8BPS", "psd"},
                                                                                        {"#?RADIANCE", "hdr"},
                                                                                        {"#?RGBE", "hdr"}}};
    for (const auto& [signature, format] : signatures) {
        if (bytes.starts_with(signature)) {
            return std::string(format);
        }
    }
    // TGA has no magic number, but its third byte is one of six types of image, and its second says whether it has a
    // palette.
    constexpr std::array<std::string_view, 11> with_magic{"",     ".png", ".jpg", ".jpeg", ".webp", ".exr",
                                                          ".dds", ".bmp", ".tif", ".tiff", ".psd"};
    const std::string extension = extension_of(name);
    if (std::ranges::count(with_magic, extension) > 0 && bytes.size() > 2 && (bytes[1] == 0 || bytes[1] == 1) &&
        "\1\2\3\11\12\13"sv.find(bytes[2]) != std::string_view::npos) {
        return "targa";
    }
    return extension.empty() ? "png" : extension.substr(1);
}

[[noreturn]] void fail(const std::string& name, const std::string& cause) {
    throw InputError("{}: cannot read the image: {}", name, split(trimmed(cause), '\n').front());
}

std::size_t pixels_in(const ImageFile& file) {
    return static_cast<std::size_t>(std::max(file.size.x, 0)) * std::max(file.size.y, 0);
}

std::unique_ptr<ImageFile> checked(std::unique_ptr<ImageFile> file, const std::string& name) {
    if (!file->error.empty()) {
        fail(name, file->error);
    }
    if (pixels_in(*file) == 0 || pixels_in(*file) > max_pixels || file->is_volume || file->channels.empty()) {
        fail(name, fmt::format("its size of {} by {} is out of range", file->size.x, file->size.y));
    }
    return file;
}

std::unique_ptr<ImageFile> opened(const Path& path) {
    require_file(path);
    return checked(image_library().open(path.string()), path.string());
}

template <class Sample>
std::vector<Sample> samples_of(ImageFile& file, int first, std::size_t channels, const std::string& name) {
    std::vector<Sample> samples(pixels_in(file) * channels);
    constexpr SampleType type = std::is_same_v<Sample, float>           ? SampleType::float32
                                : std::is_same_v<Sample, std::uint16_t> ? SampleType::uint16
                                                                        : SampleType::uint8;
    if (!file.read(first, static_cast<int>(channels), type, samples.data())) {
        fail(name, file.error);
    }
    return samples;
}

/// `channels` are as `choose_channels` gives them.
template <class Sample>
void read_rows(ImageFile& file, const std::string& name, std::span<const int> channels, bool honours_layout,
               PixelDecoder& decoder, const RowSink& sink) {
    const auto [first, last] = std::ranges::minmax(channels);
    const auto stride = static_cast<std::size_t>(last - first) + 1;
    std::vector<Sample> samples = samples_of<Sample>(file, first, stride, name);
    StoredPixels<Sample> stored{samples, file.size, stride};
    for (std::size_t axis = 0; axis < 3; ++axis) {
        stored.color[axis] = channels[channels.size() < 3 ? 0 : axis] - first;
    }
    // The fourth byte of a BMP or TGA is often only padding, and then it is 0 throughout.
    bool has_alpha = channels.size() % 2 == 0 && file.format != "bmp" && file.format != "targa";
    for (std::size_t index = channels.back() - first; channels.size() % 2 == 0 && !has_alpha && index < samples.size();
         index += stride) {
        has_alpha = samples[index] != 0;
    }
    stored.alpha = has_alpha ? std::optional<std::size_t>(channels.back() - first) : std::nullopt;
    stored.is_premultiplied = file.is_premultiplied;
    if (honours_layout) {
        const auto number_or_one = [&](const std::string& tag, float low, float high) {
            const std::vector<float> values = file.numbers(tag);
            return !values.empty() && values[0] >= low && values[0] <= high ? values[0] : 1;
        };
        stored.orientation = static_cast<int>(number_or_one("Orientation", 1, 8));
        stored.pixel_aspect = number_or_one("PixelAspectRatio", 0.1F, 10);
    }
    // Other formats have offsets too, but only as a place on some page.
    if (honours_layout && file.format == "openexr") {
        const Vec2i shown = file.display_size;
        if (std::min(shown.x, shown.y) < 1 || static_cast<std::size_t>(shown.x) * shown.y > max_pixels) {
            fail(name, fmt::format("its display window of {} by {} is out of range", shown.x, shown.y));
        }
        stored.window_origin = file.display_origin - file.origin;
        stored.window_size = shown;
    }
    if constexpr (std::is_same_v<Sample, std::uint8_t>) {
        if (std::optional<ByteImage> image = sink.whole != nullptr ? decoder.as_byte_image(stored) : std::nullopt) {
            image->bytes = std::move(samples);
            *sink.whole = std::move(*image);
            return;
        }
    }
    decoder.decode(stored, sink);
}

}  // namespace

bool is_image_file(const Path& path) {
    const std::string extension = extension_of(path);
    return !extension.empty() && image_library().reads(extension.substr(1));
}

ImageFacts inspect_image(const Path& path) {
    const std::unique_ptr<ImageFile> file = opened(path);
    return {file->format, file->size, file->channels, file->sample_type, file->is_deep};
}

std::optional<Channels> read_channels(const Path& path, int part) {
    std::unique_ptr<ImageFile> file = opened(path);
    if (part > 0 && !file->seek_part(part)) {
        return std::nullopt;
    }
    file = checked(std::move(file), path.string());
    return Channels{
        file->size,        file->channels, samples_of<float>(*file, 0, file->channels.size(), path.string()),
        file->has_floats,  file->origin,   file->display_origin,
        file->display_size};
}

void decode_image(std::string_view bytes, const std::string& name, const ImageSettings& settings, const RowSink& sink) {
    std::unique_ptr<ImageFile> input = checked(image_library().decode(bytes, format_name(bytes, name), name), name);
    const std::vector<int> channels = naming_file(name, [&] { return choose_channels(*input, settings); });
    input = checked(std::move(input), name);
    std::string complaint;
    PixelDecoder decoder(settings, settings.honours_color_tags && !settings.color_space
                                       ? tagged_encoding(*input, bytes, complaint)
                                       : ColorEncoding{!input->has_floats});
    if (!complaint.empty() && settings.complain) {
        settings.complain(fmt::format("{}: {}", name, complaint));
    }
    const auto read = input->has_floats               ? read_rows<float>
                      : input->sample_type == "uint8" ? read_rows<std::uint8_t>
                                                      : read_rows<std::uint16_t>;
    read(*input, name, channels, settings.honours_layout, decoder, sink);
}

Image image_from_rows(FunctionRef<void(const RowSink&)> decode, RowSink::Layout* layout) {
    Image image;
    RowSink::Layout given;
    const auto begin = [&](const RowSink::Layout& stated) {
        given = stated;
        image.size = stated.size;
        image.pixels.reserve(static_cast<std::size_t>(image.size.x) * image.size.y);
    };
    const auto add_row = [&](const std::vector<Rgba>& row) {
        for (const Rgba& pixel : row) {
            image.pixels.push_back(given.is_premultiplied ? pixel : premultiplied(pixel));
        }
    };
    decode({begin, add_row});
    if (layout != nullptr) {
        *layout = given;
    }
    return image;
}

Image read_image(const Path& path, const ImageSettings& settings) {
    return image_from_rows([&](const RowSink& sink) { decode_image(read_file(path), path.string(), settings, sink); });
}

Image read_image_values(const Path& path) {
    Image image = read_image(path, ImageSettings::as_stored());
    if (const std::string type = inspect_image(path).sample_type; type.find("int") != std::string::npos) {
        for (Rgba& pixel : image.pixels) {
            pixel.color = srgb_from_linear(pixel.color);
        }
    }
    return image;
}

}  // namespace mote
