#pragma once

#include "config/animated.h"
#include "sim/step.h"

namespace mote {

/// When an emitter gives birth.
struct BirthSchedule {
    Keyed<float> rate;
    int burst = 0;
    std::optional<double> start;
    std::optional<double> stop;

    void declare(Parameters& parameters);
    void check(const Json& json) const;
    /// No fewer than it makes in any `span` seconds.
    double most_births(double span) const;
};

/// The births of one step: a burst at one moment, and a stream at even intervals.
struct Births {
    double burst = 0;
    double burst_time = 0;
    double stream = 0;
    double first_time = 0;
    double interval = 0;

    double count() const { return burst + stream; }
    double time_of(std::size_t birth) const {
        const double in_stream = static_cast<double>(birth) - burst;
        return in_stream < 0 ? burst_time : first_time + in_stream * interval;
    }
};

/// Walks through a schedule step by step, carrying over the fraction of a particle that each step leaves.
class BirthClock {
public:
    /// `share` of the schedule's births take place.
    BirthClock(const BirthSchedule& schedule, double share) : schedule_(schedule), share_(share) {}

    /// A burst that falls on the very end of `step`, or earlier.
    Births at_beginning(const Step& step) const;
    Births during(const Step& step);

private:
    const BirthSchedule& schedule_;
    double share_;
    /// Starting from a half puts births in the middle of their intervals, and whole counts clear of rounding.
    double owed_ = 0.5;
};

}  // namespace mote
