#include "config/sequence.h"

#include <algorithm>

namespace mote {
namespace {

bool is_on_disk(const Path& file) {
    std::error_code ignored;
    return std::filesystem::exists(file, ignored);
}

/// Wraps a number into the range of those that exist.
int looped(int number, std::span<const int> existing) {
    if (existing.empty()) {
        return number;
    }
    const int period = existing.back() - existing.front() + 1;
    return existing.front() + ((number - existing.front()) % period + period) % period;
}

}  // namespace

void Sequence::declare_timing(Parameters& parameters) {
    parameters.add("offset", offset,
                   {"Added to the frame number to pick the file of a sequence.", "frames",
                    between(-highest_frame, highest_frame)});
    parameters.add("fps", fps,
                   About{"The frame rate at which the sequence was made.", "1/s", between(1e-3, 1e6)}.otherwise(
                       "the timeline's, so one file for each frame"));
    parameters.add("playback_rate", playback_rate,
                   {"Speed at which the sequence plays from the timeline's first frame. It also multiplies the "
                    "velocities in the files. 0 holds one file, and below 0 it plays backward.",
                    "", between(-1000, 1000)});
    parameters.add("missing", missing,
                   {"What a frame without a file does: stop with an `error`, `hold` the last file before it (or else "
                    "the first), or be `empty`."});
}

void Sequence::declare(Parameters& parameters) {
    declare_timing(parameters);
    parameters.add("loop", loop, {"Whether the sequence starts again after its last file."});
}

void Sequence::open() {
    shared_ = name.shared();
    if (!is_on_disk(name.path)) {
        pattern_ = FramePattern(name.path);
    }
    if (NamedFile* const named = name.entry(); named != nullptr && is_numbered()) {
        // Without its location, since that holds the source that holds this copy.
        const auto copy = std::make_shared<Sequence>(*this);
        copy->name.location = {};
        named->sequence = copy;
    }
}

double Sequence::position_at(double time) const {
    constexpr double rounding = 1e-5;
    const double position = shared_->first_frame + offset + time * numbers_per_second();
    const double nearest = std::round(position);
    return std::clamp(std::abs(position - nearest) < rounding ? nearest : position, -1e8, 1e8);
}

std::optional<int> Sequence::resolve(int number, std::span<const int> existing) const {
    number = loop ? looped(number, existing) : number;
    const auto next = std::ranges::upper_bound(existing, number);
    // With no file at all, the name is more likely wrong than the sequence empty.
    if (missing == Missing::error || existing.empty() || (next != existing.begin() && next[-1] == number)) {
        return number;
    }
    if (missing == Missing::empty) {
        return std::nullopt;
    }
    return next != existing.begin() ? next[-1] : *next;
}

std::optional<Path> Sequence::file_of(int number) const {
    if (!is_numbered()) {
        return name.path;
    }
    // A long sequence is slow to list.
    if (Path file = pattern_.path_on_disk(number); is_on_disk(file) || (!loop && missing == Missing::error)) {
        return file;
    }
    const std::optional<int> found = resolve(number, pattern_.frames_on_disk());
    return found ? std::optional(pattern_.path_on_disk(*found)) : std::nullopt;
}

std::optional<Path> Sequence::own_file_of(int number) const {
    Path file = is_numbered() ? pattern_.path_on_disk(number) : name.path;
    if (loop && is_numbered() && !is_on_disk(file)) {
        file = pattern_.path_on_disk(looped(number, pattern_.frames_on_disk()));
    }
    return is_on_disk(file) ? std::optional(file) : std::nullopt;
}

bool Sequence::lacks(int number) const {
    const std::optional<Path> file = file_of(number);
    return file && !is_on_disk(*file);
}

std::vector<Path> Sequence::sample_files() const {
    constexpr std::size_t max_samples = 5;
    if (!is_numbered()) {
        return {name.path};
    }
    const std::vector<int> numbers = pattern_.frames_on_disk();
    std::vector<Path> files(std::min(numbers.size(), max_samples));
    for (std::size_t index = 0; index < files.size(); ++index) {
        files[index] =
            pattern_.path_on_disk(numbers[index * (numbers.size() - 1) / std::max<std::size_t>(files.size() - 1, 1)]);
    }
    return files;
}

}  // namespace mote
