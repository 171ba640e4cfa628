// OpenImageIO can read videos too, but 2.4 loses their last frames.
#include "image/movie.h"

#include <array>

#include "core/text.h"
#include "image/image_reader.h"

namespace mote {
namespace {

/// The file's name is one argument, whatever it holds, and cannot be taken for an option or a URL.
std::vector<std::string> arguments_around(std::string_view before, const Path& file, std::string_view after) {
    std::vector<std::string> arguments;
    for (const std::string_view word : words(before)) {
        arguments.emplace_back(word);
    }
    arguments.push_back("file:" + file.string());
    for (const std::string_view word : words(after)) {
        arguments.emplace_back(word);
    }
    return arguments;
}

std::vector<std::string> arguments_to_write(const Path& output, Vec2i size, double frame_rate, int quality) {
    // H.264 needs even sides. Its bytes follow its thread count, so that is fixed.
    const std::string codec =
        extension_of(output) == ".gif"
            ? "-filter_complex split[a][b];[a]palettegen[p];[b][p]paletteuse=dither=bayer:bayer_scale=4"
            : fmt::format(
                  "-vf pad=ceil(iw/2)*2:ceil(ih/2)*2,scale=out_color_matrix=bt709:flags=accurate_rnd+bitexact "
                  "-c:v libx264 -crf {} -threads 4 -pix_fmt yuv420p -colorspace bt709 -color_primaries bt709 "
                  "-color_trc iec61966-2-1 -movflags +faststart",
                  12 + (100 - quality) * 2 / 5);
    return arguments_around(
        fmt::format("-f rawvideo -pix_fmt rgba -s {}x{} -framerate {} -i pipe:0 {} -fflags +bitexact -flags +bitexact",
                    size.x, size.y, frame_rate, codec),
        output, "");
}

/// Of the next frame, from its PAM header. Zero at the end.
Vec2i receive_size(const Ffmpeg& ffmpeg) {
    std::string header;
    for (std::uint8_t letter = 0; !header.ends_with("ENDHDR\n"); header += static_cast<char>(letter)) {
        if (!ffmpeg.receive({&letter, 1})) {
            return {};
        }
    }
    const std::vector<std::string_view> parts = words(header);
    const auto number_after = [&](std::string_view key) {
        const auto found = std::ranges::find(parts, key);
        return found == parts.end() ? 0 : parse_number<int>(*std::next(found)).value_or(0);
    };
    return {number_after("WIDTH"), number_after("HEIGHT")};
}

}  // namespace

bool is_movie(const Path& path) {
    return extension_of(path) == ".mp4" || extension_of(path) == ".gif";
}

MovieWriter::MovieWriter(const Path& path, Vec2i size, double frame_rate, int quality)
    : path_(path),
      draft_(scratch_ / ("movie" + extension_of(path))),
      ffmpeg_(path, arguments_to_write(draft_, size, frame_rate, quality)) {}

void MovieWriter::add(std::span<const std::uint8_t> frame) {
    if (!ffmpeg_.send(frame)) {
        throw MachineError("{}: ffmpeg failed: {}", path_.string(), ffmpeg_.finish());
    }
}

void MovieWriter::finish() {
    if (const std::string failure = ffmpeg_.finish(); !failure.empty() || !std::filesystem::exists(draft_)) {
        throw MachineError("{}: ffmpeg failed: {}", path_.string(), failure.empty() ? "it wrote nothing" : failure);
    }
    write_file(path_, read_file(draft_));
}

void read_frames(const Path& path, FunctionRef<bool(const Image&)> take) {
    constexpr std::array<std::string_view, 8> videos{".mp4", ".m4v", ".mov", ".mkv", ".webm", ".avi", ".mpg", ".gif"};
    if (std::ranges::find(videos, extension_of(path)) == videos.end()) {
        take(read_image(path));
        return;
    }
    require_file(path);
    Ffmpeg ffmpeg(path, arguments_around("-protocol_whitelist file -i", path,
                                         "-vsync passthrough -sws_flags accurate_rnd+bitexact+full_chroma_int -pix_fmt "
                                         "rgba -c:v pam -f image2pipe pipe:1"));
    std::array<float, 256> linear{};
    for (std::size_t level = 0; level < linear.size(); ++level) {
        linear[level] = linear_from_srgb(static_cast<float>(level) / 255);
    }
    for (Vec2i size = receive_size(ffmpeg); std::min(size.x, size.y) > 0; size = receive_size(ffmpeg)) {
        Image image(size);
        std::vector<std::uint8_t> bytes(4 * image.pixels.size());
        if (!ffmpeg.receive(bytes)) {
            break;
        }
        for (const std::uint8_t* sample = bytes.data(); Rgba & pixel : image.pixels) {
            pixel = premultiplied(
                {{linear[sample[0]], linear[sample[1]], linear[sample[2]]}, static_cast<float>(sample[3]) / 255});
            sample += 4;
        }
        if (!take(image)) {
            return;
        }
    }
    if (const std::string failure = ffmpeg.finish(); !failure.empty()) {
        throw InputError("{}: cannot read the video: {}", path.string(), failure);
    }
}

}  // namespace mote
