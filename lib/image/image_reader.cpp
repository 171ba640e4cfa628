#include "image/image_reader.h"

#include <OpenImageIO/filesystem.h>
#include <OpenImageIO/imageio.h>

#include <array>

#include "core/error.h"
#include "core/text.h"

namespace mote {
namespace {

constexpr std::size_t most_pixels = std::size_t{1} << 30U;
constexpr std::size_t levels = 65536;

/// Editors and exporters often keep a name whose extension is wrong, and embedded images have none.
std::string format_name(std::string_view bytes, const std::string& name) {
    constexpr std::array<std::pair<std::string_view, std::string_view>, 5> signatures{
        {{"\x89PNG", "png"}, {"\xff\xd8\xff", "jpeg"}, {"RIFF", "webp"}, {"v/1\x01", "openexr"}, {"DDS ", "dds"}}};
    for (const auto& [signature, extension] : signatures) {
        if (bytes.starts_with(signature)) {
            return std::string(extension);
        }
    }
    const std::string extension = extension_of(name);
    return extension.empty() ? "png" : extension.substr(1);
}

[[noreturn]] void fail(const std::string& name, const std::string& cause) {
    throw InputError("{}: cannot read the image: {}", name,
                     cause.empty() ? "it is damaged, or of no known format" : split(trimmed(cause), '\n').front());
}

void require_sound_size(const OIIO::ImageSpec& spec, const std::string& name) {
    if (spec.image_pixels() == 0 || spec.image_pixels() > most_pixels || spec.depth > 1 || spec.nchannels < 1) {
        fail(name, fmt::format("its size of {} by {} is out of range", spec.width, spec.height));
    }
}

const std::vector<float>& linear_from_level() {
    static const std::vector<float> table = [] {
        std::vector<float> values(levels);
        for (std::size_t level = 0; level < levels; ++level) {
            values[level] = linear_from_srgb(static_cast<float>(level) / (levels - 1));
        }
        return values;
    }();
    return table;
}

/// Hands the sink each row of grey, grey and alpha, RGB or RGBA samples.
template <class Sample, class Color, class Alpha>
void read_rows(OIIO::ImageInput& input, const std::string& name, const RowSink& sink, Color color, Alpha alpha) {
    const OIIO::ImageSpec& spec = input.spec();
    const int channels = std::min(spec.nchannels, 4);
    std::vector<Sample> samples(spec.image_pixels() * channels);
    if (!input.read_image(0, 0, 0, channels, OIIO::BaseTypeFromC<Sample>::value, samples.data())) {
        fail(name, input.geterror());
    }
    std::vector<Rgba> row(spec.width);
    const Sample* sample = samples.data();
    for (int y = 0; y < spec.height; ++y) {
        for (Rgba& pixel : row) {
            pixel.color =
                channels < 3 ? Vec3::all(color(sample[0])) : Vec3{color(sample[0]), color(sample[1]), color(sample[2])};
            pixel.alpha = channels % 2 == 0 ? alpha(sample[channels - 1]) : 1;
            sample += channels;
        }
        sink.row(row);
    }
}

}  // namespace

bool is_image_file(const Path& path) {
    const std::string extension = extension_of(path);
    for (const auto& [format, extensions] : OIIO::get_extension_map()) {
        if (!extension.empty() && std::ranges::find(extensions, extension.substr(1)) != extensions.end()) {
            return true;
        }
    }
    return false;
}

ImageFacts inspect_image(const Path& path) {
    require_file(path);
    const auto input = OIIO::ImageInput::open(path.string());
    if (!input) {
        fail(path.string(), OIIO::geterror());
    }
    const OIIO::ImageSpec& spec = input->spec();
    return {input->format_name(), {spec.width, spec.height}, spec.channelnames, spec.format.c_str()};
}

Channels read_channels(const Path& path) {
    require_file(path);
    OIIO::ImageSpec config;
    config.attribute("oiio:UnassociatedAlpha", 1);
    const auto input = OIIO::ImageInput::open(path.string(), &config);
    if (!input) {
        fail(path.string(), OIIO::geterror());
    }
    const OIIO::ImageSpec& spec = input->spec();
    require_sound_size(spec, path.string());
    Channels channels{{spec.width, spec.height},
                      spec.channelnames,
                      std::vector<float>(spec.image_pixels() * spec.nchannels),
                      spec.format.is_floating_point()};
    if (!input->read_image(0, 0, 0, spec.nchannels, OIIO::TypeFloat, channels.samples.data())) {
        fail(path.string(), input->geterror());
    }
    return channels;
}

void decode_image(std::string_view bytes, const std::string& name, const RowSink& sink) {
    OIIO::ImageSpec config;
    config.attribute("oiio:UnassociatedAlpha", 1);
    OIIO::Filesystem::IOMemReader reader(const_cast<char*>(bytes.data()), bytes.size());
    auto input = OIIO::ImageInput::create(format_name(bytes, name));
    OIIO::geterror();
    // A few of OpenImageIO's readers work only on files.
    const bool in_memory = input && input->supports("ioproxy") != 0 && input->set_ioproxy(&reader);
    if (OIIO::ImageSpec opened;
        !input || !(in_memory || std::filesystem::exists(name)) || !input->open(name, opened, config)) {
        fail(name, input ? input->geterror() : "");
    }
    const OIIO::ImageSpec& spec = input->spec();
    require_sound_size(spec, name);
    if (spec.format.is_floating_point()) {
        const auto same = [](float value) { return value; };
        sink.begin({spec.width, spec.height}, spec.get_int_attribute("oiio:UnassociatedAlpha") == 0);
        read_rows<float>(*input, name, sink, same, same);
    } else {
        const std::vector<float>& table = linear_from_level();
        sink.begin({spec.width, spec.height}, false);
        read_rows<std::uint16_t>(
            *input, name, sink, [&](std::uint16_t level) { return table[level]; },
            [](std::uint16_t level) { return static_cast<float>(level) / (levels - 1); });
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
