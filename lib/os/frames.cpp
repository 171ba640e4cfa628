#include "os/frames.h"

#include <algorithm>

#include "base/error.h"
#include "base/text.h"

namespace mote {
namespace {

struct FrameRange {
    int first = 0;
    int last = 0;
    int step = 1;
};

FrameRange parse_range(std::string_view text) {
    const auto number = [&](std::string_view digits) {
        const std::optional<int> value = parse_number<int>(trimmed(digits));
        if (!value || *value < 0 || *value > highest_frame) {
            throw InputError("\"{}\" is not a frame or range; write 7, 1-96 or 1-96x2, with numbers from 0 to {}", text,
                             highest_frame);
        }
        return *value;
    };
    const std::size_t dash = text.find('-');
    if (dash == std::string_view::npos) {
        return {number(text), number(text)};
    }
    const std::string_view rest = text.substr(dash + 1);
    const std::size_t mark = rest.find_first_of("x:");
    const FrameRange range{number(text.substr(0, dash)), number(rest.substr(0, mark)),
                           mark == std::string_view::npos ? 1 : number(rest.substr(mark + 1))};
    if (range.last < range.first) {
        throw InputError("the range \"{}\" ends before it starts", text);
    }
    if (range.step == 0) {
        throw InputError("the range \"{}\" has a step of 0", text);
    }
    return range;
}

}  // namespace

std::vector<int> parse_frames(std::string_view list) {
    std::vector<int> frames;
    for (const std::string_view part : split(list, ',')) {
        const FrameRange range = parse_range(trimmed(part));
        if (std::ssize(frames) + (range.last - range.first) / range.step >= max_frames) {
            throw InputError("\"{}\" holds more than {} frames", list, max_frames);
        }
        for (int frame = range.first; frame <= range.last; frame += range.step) {
            frames.push_back(frame);
        }
    }
    std::ranges::sort(frames);
    frames.erase(std::unique(frames.begin(), frames.end()), frames.end());
    return frames;
}

std::string format_frames(std::span<const int> frames) {
    std::vector<std::string> runs;
    for (std::size_t first = 0, last = 0; first < frames.size(); first = ++last) {
        const int step = first + 1 < frames.size() ? frames[first + 1] - frames[first] : 1;
        while (last + 1 < frames.size() && frames[last + 1] - frames[last] == step) {
            ++last;
        }
        last = step > 1 && last < first + 2 ? first : last;
        runs.push_back(last == first ? fmt::format("{}", frames[first])
                                     : fmt::format("{}-{}{}", frames[first], frames[last],
                                                   step > 1 ? fmt::format("x{}", step) : ""));
    }
    return joined(runs, ",");
}

FramePattern::FramePattern(const Path& pattern) : before_(pattern.string()) {
    const std::string name = pattern.filename().string();
    std::size_t begin = 0;
    std::size_t end = 0;
    if (const std::size_t hash = name.rfind('#'); hash != std::string::npos) {
        begin = name.find_last_not_of('#', hash) + 1;
        end = hash + 1;
        digits_ = end - begin;
    } else if (const std::size_t percent = name.rfind('%'); percent != std::string::npos) {
        constexpr std::size_t longest_width = 2;
        const std::size_t letter = name.find_first_not_of("0123456789", percent + 1);
        if (letter == std::string::npos || name[letter] != 'd' || letter - percent - 1 > longest_width) {
            return;
        }
        begin = percent;
        end = letter + 1;
        digits_ = std::max<std::size_t>(
            1, parse_number<std::size_t>(name.substr(percent + 1, letter - percent - 1)).value_or(1));
    } else {
        return;
    }
    after_ = name.substr(end);
    before_.resize(before_.size() - name.size() + begin);
}

std::vector<int> FramePattern::frames_on_disk() const {
    const Path folder = path(0).parent_path();
    const std::size_t skipped = Path(before_).filename().string().size();
    std::vector<int> frames;
    std::error_code ignored;
    for (const auto& entry : std::filesystem::directory_iterator(folder.empty() ? "." : folder, ignored)) {
        const std::string name = entry.path().filename().string();
        if (has_number() && name.size() > skipped + after_.size()) {
            const std::optional<int> number =
                parse_number<int>(name.substr(skipped, name.size() - skipped - after_.size()));
            if (number && path(*number).filename() == name) {
                frames.push_back(*number);
            }
        }
    }
    std::ranges::sort(frames);
    return frames;
}

Path FramePattern::path(int frame) const {
    return has_number() ? fmt::format("{}{:0{}}{}", before_, frame, digits_, after_) : before_;
}

}  // namespace mote
