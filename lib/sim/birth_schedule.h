// When an emitter's particles are born: a continuous rate and bursts, at exact times within each step.
#pragma once

#include "archive/archive.h"
#include "config/animated.h"
#include "particles/step.h"

namespace mote {

/// An upper bound on every draw of `value`, at any time.
double highest_value(const RandomRange<float>& value);

/// When an emitter gives birth.
struct BirthSchedule {
    RandomRange<float> rate;
    RandomRange<float> burst;
    std::optional<double> burst_every;
    std::optional<double> start;
    std::optional<double> stop;
    std::optional<float> reference_speed;

    void declare(Parameters& parameters);
    void check(const Json& json) const;
    /// An upper bound on the births in any `span` seconds, at the reference speed.
    double max_births(double span) const;

    /// The reason why a run between these times has no births, or an empty string.
    std::string why_idle(double run_start, double run_end) const;
};

/// A run of evenly spaced births. A burst has an interval of 0.
struct BirthRun {
    double count = 0;
    double first_time = 0;
    double interval = 0;
};

/// Walks through a schedule step by step, carrying over the fraction of a particle that each step leaves.
class BirthClock {
public:
    /// Only `fraction` of the schedule's births take place.
    BirthClock(BirthSchedule schedule, RandomKey key, double fraction)
        : schedule_(std::move(schedule)), key_(key), fraction_(fraction) {}

    /// The births at the start of a simulation: the latest burst due by the end of `step`, moved to that time.
    std::vector<BirthRun> at_beginning(const Step& step);
    /// The births within `step`. `speed` is the emitter's, for `reference_speed`.
    std::vector<BirthRun> during(const Step& step, float speed);
    void serialize(Archive& archive) { archive(bursts_, owed_); }

private:
    /// The bursts that are due by the end of `step`.
    std::vector<BirthRun> take_bursts(const Step& step);

    BirthSchedule schedule_;
    RandomKey key_;
    double fraction_;
    std::uint64_t bursts_ = 0;
    /// Starting from a half puts births in the middle of their intervals, and whole counts clear of rounding.
    double owed_ = 0.5;
};

}  // namespace mote
