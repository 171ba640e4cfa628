#pragma once

#include <cstdint>

namespace mote {

/// One tick of the fixed clock. Step n takes the world from time (n - 1) / rate to n / rate.
struct Step {
    std::int64_t number = 0;
    double rate = 1;  ///< Steps a second.

    double start() const { return static_cast<double>(number - 1) / rate; }
    double end() const { return static_cast<double>(number) / rate; }
    float duration() const { return static_cast<float>(1 / rate); }
    Step next() const { return {number + 1, rate}; }
};

/// The most steps that one clock may take in a run.
constexpr std::int64_t max_steps = 4'000'000'000;

/// Times within this many steps of a tick are on the tick, whichever way their decimals were rounded.
constexpr double tick_tolerance = 1e-5;

/// Velocities of keyed values are measured over this many seconds ahead: long enough to outweigh the rounding of
/// floats.
constexpr double velocity_interval = 1e-3;

}  // namespace mote
