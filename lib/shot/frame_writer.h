#pragma once

#include <deque>
#include <future>

#include "image/movie.h"
#include "io/guard/output_guard.h"
#include "os/frames.h"
#include "os/report.h"
#include "shot/atlas_writer.h"

namespace mote {

/// Writes images, a movie or an atlas. Frames are encoded while the next are being drawn. If a later frame fails,
/// the separate images before it are kept; a movie or an atlas is whole, or is not written.
class FrameWriter {
public:
    /// `written`, if given, is called once each file is complete, with the frame that the file is named for. The call
    /// may come from another thread.
    FrameWriter(const OutputSettings& settings, FramePattern names, std::span<const int> frames, double frame_rate,
                std::function<void(int)> written, Report& report);

    /// Throws an InputError if these frames cannot be written under that name.
    static void require_fit(const OutputSettings& settings, const FramePattern& names, std::span<const int> frames);
    /// Whether all frames go into the file that is named for the first.
    static bool writes_one_file(const OutputSettings& settings, const FramePattern& names);

    /// Declares the files that it would write. Those that `is_recorded` picks may be replaced whatever they hold.
    static void guard_outputs(const OutputSettings& settings, const FramePattern& names, std::span<const int> frames,
                              OutputGuard& guard, bool (*is_recorded)(const Path&) = nullptr);

    /// Takes `image`, and leaves in its place one whose memory can be used again.
    void write(int frame, Image& image, ImageExtras extras);
    /// Null unless it writes an atlas. Frames may then be added to that in place of `write`.
    AtlasWriter* atlas() { return atlas_ ? &*atlas_ : nullptr; }
    /// Waits for all frames, and completes a movie or atlas. An error in writing surfaces here, or in a later `write`.
    void finish();

private:
    struct Job {
        int frame = 0;
        Image image;
        ImageExtras extras;
        std::vector<std::uint8_t> movie_frame;
    };

    Image finish_oldest();

    const OutputSettings& settings_;
    FramePattern names_;
    int first_frame_;
    Path first_name_;
    std::function<void(int)> written_;
    Report& report_;
    std::size_t depth_;
    std::optional<MovieWriter> movie_;
    std::optional<AtlasWriter> atlas_;
    std::deque<std::future<Job>> pending_;
};

}  // namespace mote
