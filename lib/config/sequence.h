// Numbered files that play along a scene's timeline. Volumes, particles, plates, emitters, forces and meshes share it.
#pragma once

#include <array>

#include "config/codecs.h"
#include "os/frames.h"

namespace mote {

enum class Missing : std::uint8_t { error, hold, empty };

constexpr std::array<std::string_view, 3> names_of(Missing /*unused*/) {
    return {"error", "hold", "empty"};
}

/// One file for all frames, or a pattern of files. Frame f shows the number
///     first + offset + (f - first) · playback_rate · fps / the timeline's fps
/// rounded down, where `first` is the timeline's first frame.
class Sequence {
public:
    FileName name;  ///< Its owner declares this key, whose name and text differ from use to use.
    int offset = 0;
    std::optional<double> fps;
    double playback_rate = 1;
    bool loop = false;
    Missing missing = Missing::error;

    /// Declares all keys but the name. `declare_timing` leaves out `loop` too, for an owner that has that key already.
    void declare(Parameters& parameters);
    void declare_timing(Parameters& parameters);
    /// Call once the keys are read.
    void open();

    /// A file that exists under the very name is no pattern, whatever signs that holds.
    bool is_numbered() const { return pattern_.has_number(); }
    const FramePattern& pattern() const { return pattern_; }
    const SharedSettings& timeline() const { return *shared_; }

    /// The number at a time, before rounding down, `loop` and `missing`.
    double position_at(double time) const;
    int number_at(double time) const { return static_cast<int>(std::floor(position_at(time))); }
    int number_of(int frame) const { return number_at((frame - shared_->first_frame) / shared_->fps); }
    /// How many numbers pass in a second of the timeline.
    double numbers_per_second() const { return playback_rate * fps.value_or(shared_->fps); }

    /// Applies `loop` and `missing`, given the rising numbers that exist. Returns nothing for an empty frame. Where
    /// `missing` is `error`, the result may not exist.
    std::optional<int> resolve(int number, std::span<const int> existing) const;
    /// The file of a number, likewise. Its reader reports one that does not exist.
    std::optional<Path> file_of(int number) const;
    /// The file of a number after `loop`, if it exists. `missing` does not count.
    std::optional<Path> own_file_of(int number) const;
    /// Whether reading that number would fail for want of its file.
    bool lacks(int number) const;
    /// A few files, spread over all that exist. What must hold for the whole sequence is decided from these.
    std::vector<Path> sample_files() const;

private:
    FramePattern pattern_;
    std::shared_ptr<const SharedSettings> shared_ = std::make_shared<SharedSettings>();
};

}  // namespace mote
