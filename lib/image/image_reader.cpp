#include "image/image_reader.h"

#include <array>

#include "base/error.h"
#include "base/text.h"
#include "image/image_library.h"

namespace mote {
namespace {

constexpr std::size_t max_pixels = std::size_t{1} << 30U;
constexpr std::size_t levels_of_16_bits = 65536;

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
    if (pixels_in(*file) == 0 || pixels_in(*file) > max_pixels || file->is_deep || file->channels.empty()) {
        fail(name, fmt::format("its size of {} by {} is out of range", file->size.x, file->size.y));
    }
    return file;
}

std::unique_ptr<ImageFile> opened(const Path& path) {
    require_file(path);
    return checked(image_library().open(path.string()), path.string());
}

template <class Sample>
std::vector<Sample> samples_of(ImageFile& file, std::size_t channels, const std::string& name) {
    std::vector<Sample> samples(pixels_in(file) * channels);
    if (!file.read(static_cast<int>(channels), std::is_same_v<Sample, float> ? SampleType::float32 : SampleType::uint16,
                   samples.data())) {
        fail(name, file.error);
    }
    return samples;
}

const std::vector<float>& linear_from_level() {
    static const std::vector<float> table = [] {
        std::vector<float> values(levels_of_16_bits);
        for (std::size_t level = 0; level < levels_of_16_bits; ++level) {
            values[level] = linear_from_srgb(static_cast<float>(level) / (levels_of_16_bits - 1));
        }
        return values;
    }();
    return table;
}

/// Hands the sink each row of grey, grey and alpha, RGB or RGBA samples.
template <class Sample, class Color, class Alpha>
void read_rows(ImageFile& file, const std::string& name, const RowSink& sink, Color color, Alpha alpha) {
    const std::size_t channels = std::min<std::size_t>(file.channels.size(), 4);
    const std::vector<Sample> samples = samples_of<Sample>(file, channels, name);
    std::vector<Rgba> row(file.size.x);
    // The fourth byte of a BMP or TGA is often only padding, and then it is 0 throughout.
    bool has_alpha = channels % 2 == 0 && file.format != "bmp" && file.format != "targa";
    for (std::size_t index = channels - 1; channels % 2 == 0 && !has_alpha && index < samples.size();
         index += channels) {
        has_alpha = samples[index] != 0;
    }
    const Sample* sample = samples.data();
    for (int y = 0; y < file.size.y; ++y) {
        for (Rgba& pixel : row) {
            pixel.color =
                channels < 3 ? Vec3::all(color(sample[0])) : Vec3{color(sample[0]), color(sample[1]), color(sample[2])};
            pixel.alpha = has_alpha ? alpha(sample[channels - 1]) : 1;
            sample += channels;
        }
        sink.row(row);
    }
}

}  // namespace

bool is_image_file(const Path& path) {
    const std::string extension = extension_of(path);
    return !extension.empty() && image_library().reads(extension.substr(1));
}

ImageFacts inspect_image(const Path& path) {
    const std::unique_ptr<ImageFile> file = opened(path);
    return {file->format, file->size, file->channels, file->sample_type};
}

std::optional<Channels> read_channels(const Path& path, int part) {
    std::unique_ptr<ImageFile> file = opened(path);
    if (part > 0 && !file->seek_part(part)) {
        return std::nullopt;
    }
    file = checked(std::move(file), path.string());
    return Channels{file->size,        file->channels, samples_of<float>(*file, file->channels.size(), path.string()),
                    file->has_floats,  file->origin,   file->display_origin,
                    file->display_size};
}

void decode_image(std::string_view bytes, const std::string& name, const RowSink& sink) {
    const std::unique_ptr<ImageFile> input =
        checked(image_library().decode(bytes, format_name(bytes, name), name), name);
    sink.begin(input->size, input->is_premultiplied);
    if (input->has_floats) {
        const auto same = [](float value) { return value; };
        read_rows<float>(*input, name, sink, same, same);
    } else {
        const std::vector<float>& table = linear_from_level();
        read_rows<std::uint16_t>(
            *input, name, sink, [&](std::uint16_t level) { return table[level]; },
            [](std::uint16_t level) { return static_cast<float>(level) / (levels_of_16_bits - 1); });
    }
}

Image read_image(const Path& path) {
    Image image;
    bool already_premultiplied = false;
    const auto begin = [&](Vec2i size, bool is_premultiplied) {
        image.size = size;
        already_premultiplied = is_premultiplied;
    };
    const auto add_row = [&](const std::vector<Rgba>& row) {
        for (const Rgba& pixel : row) {
            image.pixels.push_back(already_premultiplied ? pixel : premultiplied(pixel));
        }
    };
    decode_image(read_file(path), path.string(), {begin, add_row});
    return image;
}

Image read_image_values(const Path& path) {
    Image image = read_image(path);
    if (const std::string type = inspect_image(path).sample_type; type.find("int") != std::string::npos) {
        for (Rgba& pixel : image.pixels) {
            pixel.color = srgb_from_linear(pixel.color);
        }
    }
    return image;
}

}  // namespace mote
