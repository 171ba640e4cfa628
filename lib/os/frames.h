// Lists of frame numbers, and file names with a placeholder for one.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "os/files.h"

namespace mote {

constexpr int highest_frame = 9'999'999;
constexpr int max_frames = 1'000'000;

/// Reads `7`, `1-96`, `1-96x2` or `1-96:2`, or several joined by commas. The result rises and has no repeats.
/// An InputError gives the cause; the caller adds the location.
std::vector<int> parse_frames(std::string_view list);

/// Writes rising frame numbers in the notation that `parse_frames` reads.
std::string format_frames(std::span<const int> frames);

/// A path whose file name may hold a frame number: each `#` of its last run is one digit, and `%04d` works too.
class FramePattern {
public:
    FramePattern() = default;
    explicit FramePattern(const Path& pattern);

    bool has_number() const { return digits_ > 0; }
    /// A number with more digits than the pattern is written in full.
    Path path(int frame) const;
    /// The numbers of the files that exist, rising.
    std::vector<int> frames_on_disk() const;

private:
    std::string before_;
    std::string after_;
    std::size_t digits_ = 0;
};

}  // namespace mote
