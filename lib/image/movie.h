#pragma once

#include "core/function_ref.h"
#include "image/ffmpeg.h"
#include "image/image.h"

namespace mote {

/// Whether it is one that we write: `.mp4` or `.gif`.
bool is_movie(const Path& path);

/// The file appears whole, in `finish`, or not at all.
class MovieWriter {
public:
    /// Throws a MachineError if ffmpeg is not installed. `quality` is from 1 to 100.
    MovieWriter(const Path& path, Vec2i size, double frame_rate, int quality);

    /// As `srgb_bytes` gives them.
    void add(std::span<const std::uint8_t> frame);
    void finish();

private:
    Path path_;
    ScratchFolder scratch_;
    Path draft_;
    Ffmpeg ffmpeg_;
};

/// Hands over each frame of a video or a GIF, until `take` returns false; or the one picture of any other file.
void read_frames(const Path& path, FunctionRef<bool(const Image&)> take);

}  // namespace mote
