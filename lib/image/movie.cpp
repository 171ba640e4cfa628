// Writes H.264 and GIF movies, and reads videos, through an ffmpeg process. OpenImageIO can read videos too, but 2.4
// loses their last frames.
#include "image/movie.h"

#include <array>

#include "base/text.h"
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

constexpr const char* same_bytes = "-fflags +bitexact -flags +bitexact";

bool is_gif(const Path& path) {
    return extension_of(path) == ".gif";
}

/// A GIF's palette is known only once all frames are, so they first go to disk without loss.
std::vector<std::string> arguments_to_write(const Path& output, Vec2i size, FrameRate rate, int quality) {
    // H.264 needs even sides. Its bytes follow its thread count, so that is fixed. From version 7.1, ffmpeg takes the
    // colour tags from the frames, where setparams puts them; earlier ones take them from the options.
    const std::string codec =
        extension_of(output) == ".nut"
            ? "-c:v ffv1 -pix_fmt bgra"
            : fmt::format(
                  "-vf pad=ceil(iw/2)*2:ceil(ih/2)*2,scale=out_color_matrix=bt709:flags=accurate_rnd+bitexact,"
                  "format=yuv420p,setparams=colorspace=bt709:color_primaries=bt709:color_trc=iec61966-2-1 "
                  "-c:v libx264 -crf {} -threads 4 -pix_fmt yuv420p -colorspace bt709 -color_primaries bt709 "
                  "-color_trc iec61966-2-1 -movflags +faststart",
                  12 + (100 - quality) * 2 / 5);
    return arguments_around(fmt::format("-f rawvideo -pix_fmt rgba -s {}x{} -framerate {}/{} -i pipe:0 {} {}", size.x,
                                        size.y, rate.frames, rate.seconds, codec, same_bytes),
                            output, "");
}

void require_success(Ffmpeg& ffmpeg, const Path& made, const Path& subject) {
    if (const std::string failure = ffmpeg.finish(); !failure.empty() || !std::filesystem::exists(made)) {
        throw MachineError("{}: ffmpeg failed: {}", subject.string(), failure.empty() ? "it wrote nothing" : failure);
    }
}

/// In two passes, since one would hold every frame in memory until the palette is made.
Path make_gif(const Path& frames, const Path& subject) {
    const Path palette = frames.parent_path() / "palette.nut";
    Path gif = frames.parent_path() / "movie.gif";
    const std::string input = "file:" + frames.string();
    Ffmpeg first(subject, {"-i", input, "-vf", "palettegen", "-c:v", "rawvideo", "file:" + palette.string()});
    require_success(first, palette, subject);
    std::vector<std::string> arguments{"-i", input, "-i", "file:" + palette.string()};
    std::ranges::copy(
        arguments_around(fmt::format("-filter_complex paletteuse=dither=bayer:bayer_scale=4 {}", same_bytes), gif, ""),
        std::back_inserter(arguments));
    Ffmpeg second(subject, arguments);
    require_success(second, gif, subject);
    return gif;
}

/// Reads the next frame's PAM header, and returns the frame's size. Zero at the end.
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

bool is_video_file(const Path& path) {
    constexpr std::array<std::string_view, 8> videos{".mp4", ".m4v", ".mov", ".mkv", ".webm", ".avi", ".mpg", ".gif"};
    return std::ranges::find(videos, extension_of(path)) != videos.end();
}

MovieWriter::MovieWriter(const Path& path, Vec2i size, FrameRate rate, int quality)
    : path_(path),
      draft_(scratch_ / (is_gif(path) ? "frames.nut" : "movie.mp4")),
      stride_(is_gif(path) ? static_cast<int>(std::ceil(rate.value() / fastest_gif_rate)) : 1),
      ffmpeg_(path, arguments_to_write(draft_, size, rate.times(1, stride_), quality)) {}

void MovieWriter::add(std::span<const std::uint8_t> frame) {
    if (added_++ % stride_ == 0 && !ffmpeg_.send(frame)) {
        throw MachineError("{}: ffmpeg failed: {}", path_.string(), ffmpeg_.finish());
    }
}

void MovieWriter::finish() {
    require_success(ffmpeg_, draft_, path_);
    copy_file_whole(is_gif(path_) ? make_gif(draft_, path_) : draft_, path_);
}

void read_frames(const Path& path, FunctionRef<bool(const Image&)> take) {
    if (!is_video_file(path)) {
        take(read_image(path));
        return;
    }
    require_file(path);
    // Stamped one second apart and played at that rate, no frame is dropped or repeated. No one flag says so to every
    // ffmpeg: -vsync is gone in 9, and -fps_mode came in 5.1.
    Ffmpeg ffmpeg(
        path, arguments_around("-protocol_whitelist file -i", path,
                               "-vf settb=1,setpts=N -r 1 -sws_flags accurate_rnd+bitexact+full_chroma_int -pix_fmt "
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
