#include "io/guard/leftovers.h"

#include <algorithm>

#include "base/text.h"

namespace mote {

void warn_of_leftovers(std::span<const Path> files, std::string_view what, Report& report) {
    constexpr std::size_t max_named = 20;
    std::vector<std::string> names;
    for (const Path& file : files.first(std::min(files.size(), max_named))) {
        names.push_back(file.string());
    }
    if (!files.empty()) {
        const std::string rest = files.size() > max_named ? fmt::format(" and {} more", files.size() - max_named) : "";
        report.warn(fmt::format("{}{}: {}", joined(names, ", "), rest, what));
    }
}

void warn_of_leftover_frames(const FramePattern& pattern, std::span<const int> frames, std::string_view what,
                             Report& report) {
    if (frames.size() == 1) {
        report.warn(fmt::format("{}: {}", pattern.path(frames.front()).string(), what));
    } else if (!frames.empty()) {
        report.warn(fmt::format("{} to {} (frames {}): {}", pattern.path(frames.front()).string(),
                                pattern.path(frames.back()).filename().string(), format_frames(frames), what));
    }
}

void warn_of_other_frames(const FramePattern& pattern, std::span<const int> written, std::span<const int> timeline,
                          Report& report) {
    std::vector<int> others = pattern.frames_on_disk();
    std::erase_if(others, [&](int frame) {
        return std::ranges::binary_search(written, frame) || std::ranges::binary_search(timeline, frame);
    });
    warn_of_leftover_frames(pattern, others, "left over from an earlier run, and no part of this one", report);
}

}  // namespace mote
