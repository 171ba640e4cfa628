#pragma once

#include "image/ffmpeg.h"
#include "image/image.h"
#include "image/pixel_decoder.h"

namespace mote {

/// Whether the extension is that of a video or a GIF.
bool is_video_file(const Path& path);

struct MovieFacts {
    Vec2i size;  ///< As stored, before any rotation.
    int frames = 0;
    double fps = 0;
    /// The rest of what ffprobe says of the first video stream, by its names.
    std::map<std::string, std::string> entries;

    std::string entry(const std::string& name) const { return entries.contains(name) ? entries.at(name) : ""; }
};

/// Throws a MachineError if ffprobe is not installed.
MovieFacts inspect_movie(const Path& path);

/// Reads a movie's frames by their number. It counts frames and never seeks by time, so each is exact at any rate.
/// Rising numbers are fast; an earlier one starts the decoding again.
class MovieReader {
public:
    MovieReader(Path path, const ImageSettings& settings);

    const MovieFacts& facts() const { return facts_; }
    /// Counted from 0. Returns false past the last.
    bool read(int index, const RowSink& sink);

private:
    void start(int first);
    /// False at the end.
    bool receive();

    Path path_;
    MovieFacts facts_;
    PixelDecoder decoder_;
    std::optional<Ffmpeg> ffmpeg_;
    int next_ = 0;
    Vec2i size_;
    std::vector<std::uint16_t> samples_;
};

/// Hands over each frame of a video or a GIF, until `take` returns false; or the one picture of any other file.
void read_frames(const Path& path, const ImageSettings& settings, FunctionRef<bool(const Image&)> take);

}  // namespace mote
