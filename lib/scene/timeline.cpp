#include "scene/timeline.h"

#include "os/frames.h"

namespace mote {

FrameList::FrameList(std::string list) : text(std::move(list)), numbers(parse_frames(text)) {}

void Codec<FrameList>::read(const Json& json, const About& /*about*/, FrameList& value) {
    const std::string text = json.is(Json::Type::number) ? to_text(json) : json.string();
    value = json.location.locate_errors([&] { return FrameList(text); });
}

Json Codec<FrameList>::write(const FrameList& value) {
    return value.text;
}

TypeInfo Codec<FrameList>::describe(Catalog& /*catalog*/, const About& /*about*/) {
    return {Json::object({{"type", Json::array({"string", "integer"})}}), "frame list"};
}

void Timeline::declare(Parameters& parameters) {
    parameters.add("frames", frames, {"The frames of the shot: `7`, `1-96`, `-10-10` or `1-96x2`, joined by commas."});
    parameters.add("fps", fps,
                   {"Frames per second. Sets the times at which frames are taken, and does not change the simulation.",
                    "1/s", between(1e-3, 1e6)});
    parameters.add("step_rate", step_rate,
                   {"Simulation steps per second. Higher rates resolve fast forces better, and take longer.", "1/s",
                    between(1, 1e6)});
    parameters.add("warmup", warmup, {"Time simulated before the first frame.", "s", between(0, 3600)});
}

std::vector<int> Timeline::select(const std::optional<std::string>& list) const {
    if (!list) {
        return frames.numbers;
    }
    std::vector<int> chosen = naming_file("--frames", [&] { return parse_frames(*list); });
    if (chosen.front() < frames.numbers.front()) {
        throw InputError("--frames: frame {} comes before the scene's frames, {}", chosen.front(), frames.text);
    }
    return chosen;
}

std::vector<int> Timeline::spread_frames(std::size_t maximum) const {
    const std::size_t count = std::min(frames.numbers.size(), maximum);
    std::vector<int> chosen;
    chosen.reserve(count);
    for (std::size_t index = 0; index < count; ++index) {
        chosen.push_back(frames.numbers[count == 1 ? 0 : index * (frames.numbers.size() - 1) / (count - 1)]);
    }
    return chosen;
}

}  // namespace mote
