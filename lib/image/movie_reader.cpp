// Reads videos through ffprobe and ffmpeg processes. OpenImageIO can read videos too, but 2.4 loses their last frames.
#include "image/movie_reader.h"

#include <array>

#include "base/text.h"
#include "image/image_reader.h"
#include "os/process.h"

namespace mote {
namespace {

/// Ordinary video is taken as sRGB, as browsers show it, so that its levels come out as they went in.
ColorEncoding encoding_of(const MovieFacts& facts, const ImageSettings& settings) {
    const std::string transfer = settings.honours_color_tags ? facts.entry("color_transfer") : "";
    const std::string primaries = settings.honours_color_tags ? facts.entry("color_primaries") : "";
    ColorEncoding encoding;
    encoding.curve = transfer == "smpte2084"      ? linear_from_pq
                     : transfer == "arib-std-b67" ? linear_from_hlg
                     : transfer == "bt470bg"      ? gamma_curve(2.8F)
                     : transfer == "smpte428"     ? gamma_curve(2.6F)
                                                  : TransferCurve{};
    encoding.is_srgb_curve = !encoding.curve && transfer != "linear";
    encoding.rec709_from_own = rec709_from(primaries == "bt2020"                                ? rec2020_primaries
                                           : primaries == "smpte431" || primaries == "smpte432" ? p3_primaries
                                                                                                : Chromaticities{});
    return encoding;
}

/// `30000/1001` or `4:3`. 0 if it is neither.
double ratio_in(std::string_view text) {
    const std::size_t mark = std::min(text.find_first_of("/:"), text.size());
    const int divisor = mark < text.size() ? parse_number<int>(text.substr(mark + 1)).value_or(0) : 0;
    return divisor > 0 ? parse_number<int>(text.substr(0, mark)).value_or(0) / static_cast<double>(divisor) : 0;
}

}  // namespace

bool is_video_file(const Path& path) {
    return std::ranges::count(words(".mp4 .m4v .mov .mkv .webm .avi .mpg .mpeg .mts .m2ts .mxf .ogv .wmv .gif"),
                              extension_of(path)) > 0;
}

MovieFacts inspect_movie(const Path& path) {
    require_file(path);
    Finished probe;
    try {
        probe = run_program({"ffprobe", "-v", "error", "-protocol_whitelist", "file", "-select_streams", "v:0",
                             "-show_entries", "stream:stream_tags:packet=flags", "-of", "default=nw=1",
                             "file:" + path.string()});
    } catch (const MachineError& error) {
        throw MachineError("{}: a movie needs ffmpeg and its ffprobe: {}; install it, or use images", path.string(),
                           error.what());
    }
    MovieFacts facts;
    for (const std::string_view line : split(probe.output, '\n')) {
        if (line.starts_with("flags=")) {
            // An edit list may discard a packet.
            facts.frames += line.find('D') == std::string_view::npos ? 1 : 0;
        } else if (const std::size_t mark = line.find('='); mark != std::string_view::npos) {
            facts.entries[lower_case(line.substr(0, mark))] = line.substr(mark + 1);
        }
    }
    if (probe.exit != 0 || facts.frames == 0) {
        throw InputError(
            "{}: cannot read the video: {}", path.string(),
            trimmed(probe.errors).empty() ? "it has no frames" : split(trimmed(probe.errors), '\n').front());
    }
    facts.size = {parse_number<int>(facts.entry("width")).value_or(0),
                  parse_number<int>(facts.entry("height")).value_or(0)};
    facts.fps = ratio_in(facts.entry("r_frame_rate"));
    return facts;
}

MovieReader::MovieReader(Path path, const ImageSettings& settings)
    : path_(std::move(path)), facts_(inspect_movie(path_)), decoder_(settings, encoding_of(facts_, settings)) {
    if (!settings.layer.empty() || !settings.channels.empty()) {
        throw InputError(R"({}: a movie has no "layer" or "channels" to choose)", path_.string());
    }
}

void MovieReader::start(int first) {
    // Only the decoders of libvpx read the alpha of WebM.
    const std::string codec = facts_.entry("codec_name");
    const bool has_webm_alpha = facts_.entry("tag:alpha_mode") == "1" && (codec == "vp8" || codec == "vp9");
    const std::string format = facts_.entry("pix_fmt");
    const bool is_deep = format.ends_with("le") || format.ends_with("be");
    // Stamped one second apart and played at that rate, no frame is dropped or repeated. No one flag says so to every
    // ffmpeg: -vsync is gone in 9, and -fps_mode came in 5.1.
    ffmpeg_.emplace(path_, Ffmpeg::arguments_around(
                               fmt::format("-protocol_whitelist file {} -i",
                                           has_webm_alpha ? codec == "vp8" ? "-c:v libvpx" : "-c:v libvpx-vp9" : ""),
                               path_,
                               fmt::format("-map 0:v:0 -vf trim=start_frame={},settb=1,setpts=N -r 1 -sws_flags "
                                           "accurate_rnd+bitexact+full_chroma_int "
                                           "-pix_fmt {} -c:v pam -f image2pipe pipe:1",
                                           first, is_deep ? "rgba64be" : "rgba")));
    next_ = first;
}

bool MovieReader::receive() {
    std::string header;
    for (std::uint8_t letter = 0; !header.ends_with("ENDHDR\n"); header += static_cast<char>(letter)) {
        if (!ffmpeg_->receive({&letter, 1})) {
            return false;
        }
    }
    const std::vector<std::string_view> parts = words(header);
    const auto number_after = [&](std::string_view key) {
        const auto found = std::ranges::find(parts, key);
        return found == parts.end() ? 0 : std::max(parse_number<int>(*std::next(found)).value_or(0), 0);
    };
    size_ = {number_after("WIDTH"), number_after("HEIGHT")};
    samples_.resize(std::size_t{4} * size_.x * size_.y);
    const std::size_t width = number_after("MAXVAL") > 255 ? 2 : 1;
    std::vector<std::uint8_t> bytes(width * samples_.size());
    if (bytes.empty() || !ffmpeg_->receive(bytes)) {
        return false;
    }
    // A level of 8 bits fills both bytes.
    for (std::size_t index = 0; index < samples_.size(); ++index) {
        samples_[index] = static_cast<std::uint16_t>(bytes[width * index] << 8U | bytes[width * index + width - 1]);
    }
    ++next_;
    return true;
}

bool MovieReader::read(int index, const RowSink& sink) {
    if (!ffmpeg_ || index < next_ - 1) {
        start(index);
    }
    while (next_ <= index) {
        if (!receive()) {
            const std::string failure = ffmpeg_->finish();
            ffmpeg_.reset();
            if (!failure.empty()) {
                throw InputError("{}: cannot read the video: {}", path_.string(), failure);
            }
            return false;
        }
    }
    StoredPixels<std::uint16_t> stored{.samples = samples_, .size = size_, .alpha = 3};
    if (const double aspect = ratio_in(facts_.entry("sample_aspect_ratio")); aspect >= 0.1 && aspect <= 10) {
        stored.pixel_aspect = static_cast<float>(size_ == facts_.size ? aspect : 1 / aspect);
    }
    decoder_.decode(stored, sink);
    return true;
}

void read_frames(const Path& path, const ImageSettings& settings, FunctionRef<bool(const Image&)> take) {
    if (!is_video_file(path)) {
        take(read_image(path, settings));
        return;
    }
    MovieReader reader(path, settings);
    bool goes_on = true;
    for (int index = 0; goes_on; ++index) {
        const Image image = image_from_rows([&](const RowSink& sink) { goes_on = reader.read(index, sink); });
        goes_on = goes_on && take(image);
    }
}

}  // namespace mote
