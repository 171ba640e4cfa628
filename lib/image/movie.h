#pragma once

#include "image/ffmpeg.h"
#include "image/frame_rate.h"
#include "image/image_writer.h"

namespace mote {

/// Whether the path names a movie format that Mote writes: `.mp4`, `.mov`, `.webm` or `.gif`.
bool is_movie(const Path& path);

/// Browsers show a GIF's frame for a tenth of a second if it asks for less than two hundredths.
constexpr int fastest_gif_rate = 50;

/// Encodes frames as a movie. The file appears whole, in `finish`, or not at all.
class MovieWriter {
public:
    /// Throws a MachineError if ffmpeg is not installed.
    MovieWriter(const Path& path, Vec2i size, FrameRate rate, const Encoding& encoding, float pixel_aspect = 1);

    /// One frame in every `stride` is kept. It is above 1 only for a GIF that would be faster than `fastest_gif_rate`.
    int stride() const { return stride_; }

    /// A frame as `add` takes it. Safe to call from any thread.
    std::vector<std::uint8_t> samples_of(const Image& image) const;
    void add(std::span<const std::uint8_t> frame);
    void finish();

private:
    Path path_;
    bool dither_;
    ScratchFolder scratch_;
    Path draft_;
    int stride_;
    int added_ = 0;
    Ffmpeg ffmpeg_;
};

}  // namespace mote
