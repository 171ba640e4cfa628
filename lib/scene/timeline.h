#pragma once

#include "config/codecs.h"

namespace mote {

/// Rising frame numbers, written as a string such as "1-96", or as one number.
struct FrameList {
    std::string text;
    std::vector<int> numbers;

    FrameList() = default;
    explicit FrameList(std::string list);
};

MOTE_PLAIN_CODEC(FrameList);

struct Timeline {
    static constexpr Heading heading{"timeline",
                                     "The shot's frames and simulation steps. The first frame is at time 0."};

    FrameList frames{"1-96"};
    double fps = 24;
    double step_rate = 120;
    double warmup = 0;

    void declare(Parameters& parameters);

    double time_of(int frame) const { return (frame - frames.numbers.front()) / fps; }
    /// At most `maximum` frames, evenly spread from the first to the last.
    std::vector<int> spread_frames(std::size_t maximum) const;

    /// The frames that `--frames` asks for, or all. They may run past the last frame, but not start before the first.
    std::vector<int> select(const std::optional<std::string>& list) const;
};

}  // namespace mote
