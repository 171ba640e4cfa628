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
        if (!value || *value < -highest_frame || *value > highest_frame) {
            throw InputError("\"{}\" is not a frame or range; write 7, 1-96 or 1-96x2, with numbers from {} to {}",
                             text, -highest_frame, highest_frame);
        }
        return *value;
    };
    const std::size_t dash = text.find('-', 1);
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
    if (range.step <= 0) {
        throw InputError("the range \"{}\" has a step of {}", text, range.step);
    }
    return range;
}

/// Where a file name has its frame number, and the least count of digits.
struct Placeholder {
    std::size_t begin = 0;
    std::size_t end = 0;
    std::size_t digits = 0;
};

/// The last placeholder that is `opening`, a width of up to two digits, and `closing`.
std::optional<Placeholder> placeholder_between(std::string_view name, std::string_view opening,
                                               std::string_view closing) {
    constexpr std::size_t longest_width = 2;
    const std::size_t begin = name.rfind(opening);
    if (begin == std::string_view::npos) {
        return std::nullopt;
    }
    const std::string_view rest = name.substr(begin + opening.size());
    const std::string_view width = rest.substr(0, rest.find_first_not_of("0123456789"));
    const std::string after = lower_case(rest.substr(width.size(), 1));
    const bool is_other_variable = closing.empty() && width.empty() && after >= "a" && after <= "z";
    if (width.size() > longest_width || !rest.substr(width.size()).starts_with(closing) || is_other_variable) {
        return std::nullopt;
    }
    return Placeholder{begin, begin + opening.size() + width.size() + closing.size(),
                       std::max<std::size_t>(1, parse_number<std::size_t>(width).value_or(1))};
}

std::optional<Placeholder> placeholder_in(std::string_view name) {
    if (const std::size_t hash = name.rfind('#'); hash != std::string_view::npos) {
        const std::size_t begin = name.find_last_not_of('#', hash) + 1;
        return Placeholder{begin, hash + 1, hash + 1 - begin};
    }
    for (const auto& [opening, closing] : {std::pair("%", "d"), {"${F", "}"}, {"$F", ""}}) {
        if (const std::optional<Placeholder> found = placeholder_between(name, opening, closing)) {
            return found;
        }
    }
    return std::nullopt;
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
    if (const std::optional<Placeholder> found = placeholder_in(name)) {
        digits_ = found->digits;
        after_ = name.substr(found->end);
        before_.resize(before_.size() - name.size() + found->begin);
    }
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
            if (number && *number >= -highest_frame && path_on_disk(*number).filename() == name) {
                frames.push_back(*number);
            }
        }
    }
    std::ranges::sort(frames);
    return frames;
}

Path FramePattern::padded(int frame, std::size_t width) const {
    return has_number() ? fmt::format("{}{:0{}}{}", before_, frame, width, after_) : before_;
}

Path FramePattern::path(int frame) const {
    return padded(frame, digits_);
}

Path FramePattern::path_on_disk(int frame) const {
    std::error_code ignored;
    const bool is_wider = frame < 0 && !std::filesystem::exists(path(frame), ignored) &&
                          std::filesystem::exists(padded(frame, digits_ + 1), ignored);
    return padded(frame, is_wider ? digits_ + 1 : digits_);
}

}  // namespace mote
