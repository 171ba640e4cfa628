// Writes H.264, ProRes, VP9 and GIF movies through an ffmpeg process.
#include "image/movie.h"

#include "base/text.h"
#include "image/bleed.h"

namespace mote {
namespace {

constexpr const char* same_bytes = "-fflags +bitexact -flags +bitexact";

bool is_gif(const Path& path) {
    return extension_of(path) == ".gif";
}

/// A GIF's palette is known only once all frames are, so they first go to disk without loss.
std::vector<std::string> arguments_to_write(const Path& output, Vec2i size, FrameRate rate, int quality,
                                            float pixel_aspect) {
    // From version 7.1, ffmpeg takes the colour tags from the frames, where setparams puts them; earlier ones take them
    // from the options.
    const auto in_rec709 = [&](std::string_view before, std::string_view format, const std::string& encoder) {
        return fmt::format(
            "-vf {0}scale=out_color_matrix=bt709:flags=accurate_rnd+bitexact,format={1},{2}setparams=colorspace=bt709:"
            "color_primaries=bt709:color_trc=iec61966-2-1 {3} -pix_fmt {1} -colorspace bt709 -color_primaries bt709 "
            "-color_trc iec61966-2-1",
            before, format, pixel_aspect != 1 ? fmt::format("setsar={}:max=10000,", pixel_aspect) : "", encoder);
    };
    const int loss = 12 + (100 - quality) * 2 / 5;
    const std::string extension = extension_of(output);
    // H.264 needs even sides. An encoder's bytes follow its thread count, so that is fixed.
    const std::string codec =
        extension == ".nut" ? "-c:v ffv1 -pix_fmt bgra"
        : extension == ".mov"
            ? in_rec709("", "yuva444p10le", "-c:v prores_ks -profile:v 4444 -alpha_bits 16 -vendor apl0")
        : extension == ".webm"
            ? in_rec709("", "yuva420p",
                        fmt::format("-c:v libvpx-vp9 -crf {} -b:v 0 -cpu-used 3 -auto-alt-ref 0 -threads 4", loss))
            : in_rec709("pad=ceil(iw/2)*2:ceil(ih/2)*2,", "yuv420p",
                        fmt::format("-c:v libx264 -crf {} -threads 4 -movflags +faststart", loss));
    return Ffmpeg::arguments_around(fmt::format("-f rawvideo -pix_fmt {} -s {}x{} -framerate {}/{} -i pipe:0 {} {}",
                                                extension == ".mov" ? "rgba64le" : "rgba", size.x, size.y, rate.frames,
                                                rate.seconds, codec, same_bytes),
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
    std::ranges::copy(Ffmpeg::arguments_around(
                          fmt::format("-filter_complex paletteuse=dither=bayer:bayer_scale=4 {}", same_bytes), gif, ""),
                      std::back_inserter(arguments));
    Ffmpeg second(subject, arguments);
    require_success(second, gif, subject);
    return gif;
}

}  // namespace

bool is_movie(const Path& path) {
    return std::ranges::count(words(".mp4 .mov .webm .gif"), extension_of(path)) > 0;
}

MovieWriter::MovieWriter(const Path& path, Vec2i size, FrameRate rate, const Encoding& encoding, float pixel_aspect)
    : path_(path),
      dither_(encoding.dither),
      draft_(scratch_ / (is_gif(path) ? "frames.nut" : "movie" + extension_of(path))),
      stride_(is_gif(path) ? static_cast<int>(std::ceil(rate.value() / fastest_gif_rate)) : 1),
      ffmpeg_(path, arguments_to_write(draft_, size, rate.times(1, stride_), encoding.quality, pixel_aspect)) {}

std::vector<std::uint8_t> MovieWriter::samples_of(const Image& image) const {
    if (extension_of(path_) == ".mov") {
        std::vector<std::uint16_t> levels = srgb_levels(image);
        const auto* const first = reinterpret_cast<const std::uint8_t*>(levels.data());
        return {first, first + 2 * levels.size()};
    }
    const bool keeps_alpha = extension_of(path_) == ".webm";
    std::vector<std::uint8_t> bytes = srgb_bytes(image, keeps_alpha, dither_);
    if (keeps_alpha) {
        // VP9 keeps colour at half the resolution, so the black of clear pixels would darken every edge.
        bleed_into_clear(image.size, std::span(bytes));
    }
    return bytes;
}

void MovieWriter::add(std::span<const std::uint8_t> frame) {
    if (added_++ % stride_ == 0 && !ffmpeg_.send(frame)) {
        throw MachineError("{}: ffmpeg failed: {}", path_.string(), ffmpeg_.finish());
    }
}

void MovieWriter::finish() {
    require_success(ffmpeg_, draft_, path_);
    copy_file_whole(is_gif(path_) ? make_gif(draft_, path_) : draft_, path_);
}

}  // namespace mote
