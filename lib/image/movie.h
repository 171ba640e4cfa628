#pragma once

#include "base/function_ref.h"
#include "image/ffmpeg.h"
#include "image/frame_rate.h"
#include "image/image.h"

namespace mote {

/// Whether the path names a movie format that Mote writes: `.mp4` or `.gif`.
bool is_movie(const Path& path);

/// Whether `read_frames` goes through ffmpeg for it.
bool is_video_file(const Path& path);

/// Browsers show a GIF's frame for a tenth of a second if it asks for less than two hundredths.
constexpr int fastest_gif_rate = 50;

/// Encodes frames as a movie. The file appears whole, in `finish`, or not at all.
class MovieWriter {
public:
    /// Throws a MachineError if ffmpeg is not installed. `quality` is from 1 to 100.
    MovieWriter(const Path& path, Vec2i size, FrameRate rate, int quality);

    /// One frame in every `stride` is kept. It is above 1 only for a GIF that would be faster than `fastest_gif_rate`.
    int stride() const { return stride_; }

    /// Appends a frame of RGBA bytes, as `srgb_bytes` gives them.
    void add(std::span<const std::uint8_t> frame);
    void finish();

private:
    Path path_;
    ScratchFolder scratch_;
    Path draft_;
    int stride_;
    int added_ = 0;
    Ffmpeg ffmpeg_;
};

/// Hands over each frame of a video or a GIF, until `take` returns false; or the one picture of any other file.
void read_frames(const Path& path, FunctionRef<bool(const Image&)> take);

}  // namespace mote
