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

/// Reads `7`, `1-96`, `-10--1`, `1-96x2` or `1-96:2`, or several joined by commas. The result rises and has no repeats.
/// An InputError gives the cause; the caller adds the location.
std::vector<int> parse_frames(std::string_view list);

/// Writes rising frame numbers in the notation that `parse_frames` reads.
std::string format_frames(std::span<const int> frames);

/// A path whose file name may hold a frame number: each `#` of its last run is one digit. `%04d` and
/// Houdini's `$F4` or `${F4}` work too.
class FramePattern {
public:
    FramePattern() = default;
    explicit FramePattern(const Path& pattern);

    bool has_number() const { return digits_ > 0; }
    /// A number with more digits than the pattern is written in full. A minus sign counts as a digit: `-005`.
    Path path(int frame) const;
    /// The same, unless only a file that pads a negative number the other way exists: `-0005`.
    Path path_on_disk(int frame) const;
    /// The numbers of the files that exist, rising.
    std::vector<int> frames_on_disk() const;

private:
    Path padded(int frame, std::size_t width) const;

    std::string before_;
    std::string after_;
    std::size_t digits_ = 0;
};

}  // namespace mote
