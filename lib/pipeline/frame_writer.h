#pragma once

#include <deque>
#include <future>

#include "core/frames.h"
#include "core/report.h"
#include "image/movie.h"
#include "pipeline/output.h"

namespace mote {

/// Writes images, a movie or an atlas. Frames are encoded while the next are being drawn, and still land in order.
class FrameWriter {
public:
    /// Throws at once if these frames cannot be written under that name.
    FrameWriter(const OutputSettings& settings, FramePattern names, std::span<const int> frames, double frame_rate,
                Report& report);

    /// Whether all frames go into the file that is named for the first.
    static bool writes_one_file(const OutputSettings& settings, const FramePattern& names);

    /// Takes `image`, and leaves in its place one whose memory can be used again.
    void write(int frame, Image& image, ImageExtras extras);
    /// After a failure: keeps the separate images that are done. A movie or an atlas is whole, or is not written.
    void salvage();
    /// Waits for all. An error in writing surfaces here, or in a later `write`.
    void finish();

private:
    struct Job {
        Path path;
        Image image;
        ImageExtras extras;
        std::string bytes;
        std::vector<std::uint8_t> movie_frame;
    };

    Image write_oldest();
    void write_atlas() const;

    const OutputSettings& settings_;
    FramePattern names_;
    Path first_name_;
    double frame_rate_;
    Report& report_;
    std::size_t depth_;
    std::optional<MovieWriter> movie_;
    Image atlas_;
    int columns_ = 0;
    int placed_ = 0;
    std::deque<std::future<Job>> pending_;
};

}  // namespace mote
