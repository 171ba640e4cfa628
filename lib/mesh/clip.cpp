#include "mesh/clip.h"

#include <algorithm>
#include <span>

#include "math/quaternion.h"

namespace mote {

std::vector<double> Channel::at(double time) const {
    const std::size_t size = width();
    // `part` is -1 for the incoming tangent, 0 for the value and 1 for the outgoing tangent.
    const auto of_key = [&](std::size_t key, int part = 0) {
        return std::span(values).subspan(size * (curve == Curve::cubic ? 3 * key + 1 + part : key), size);
    };
    // Files keep times as floats, so a key meant for this very moment may lie slightly after it.
    const double reached = time + std::abs(time) * std::numeric_limits<float>::epsilon();
    const auto next = static_cast<std::size_t>(std::ranges::upper_bound(times, reached) - times.begin());
    const std::span<const double> from = of_key(next == 0 ? 0 : next - 1);
    std::vector<double> result(from.begin(), from.end());
    if (next == 0 || next == times.size() || curve == Curve::step) {
        return result;
    }
    const std::span<const double> to = of_key(next);
    const double span = times[next] - times[next - 1];
    const double t = std::max(time - times[next - 1], 0.0) / span;
    if (property == Property::rotation && curve == Curve::linear) {
        const Quaternion turn = slerp({{from[0], from[1], from[2]}, from[3]}, {{to[0], to[1], to[2]}, to[3]}, t);
        return {turn.vector.x, turn.vector.y, turn.vector.z, turn.scalar};
    }
    for (std::size_t index = 0; index < size; ++index) {
        if (curve == Curve::linear) {
            result[index] = mix(from[index], to[index], t);
        } else {
            const double tangents = (1 - t) * of_key(next - 1, 1)[index] - t * of_key(next, -1)[index];
            result[index] = mix(from[index], to[index], t * t * (3 - 2 * t)) + span * t * (1 - t) * tangents;
        }
    }
    return result;
}

double Clip::duration() const {
    double last = end - start;
    for (const Channel& channel : channels) {
        last = std::max(last, channel.times.back());
    }
    return last;
}

}  // namespace mote
