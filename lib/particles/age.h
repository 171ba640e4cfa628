// Tolerances for comparing ages. A particle's age is a float to which each step adds its duration, so an age that
// should equal a limit may fall just short of it. Storing a birth time would need no tolerance, but the sum's rounding
// is in the `age` of every cache and decides when particles die, so existing scenes would give different bytes.
#pragma once

#include <algorithm>

namespace mote {

/// An age within this many seconds of a life, or of the time of an event, counts as having reached it.
constexpr float age_tolerance(float step_duration) {
    return step_duration / 64;
}

/// Whether a frame shows a particle. A very young one gets a smaller tolerance, so that a short life is not lost.
constexpr bool is_alive(float age, float life, float step_duration) {
    return age >= 0 && age < life - std::min(age_tolerance(step_duration), age / 1024);
}

/// The age from which a `kill` rule's limit counts as reached.
constexpr float age_that_reaches(float limit) {
    return 0.99999F * limit;
}

}  // namespace mote
