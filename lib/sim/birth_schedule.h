#pragma once

#include "archive/archive.h"
#include "config/animated.h"
#include "particles/step.h"

namespace mote {

/// No draw at any time is above it.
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
    /// No fewer than it makes in any `span` seconds, at its reference speed.
    double max_births(double span) const;

    /// Why it has no birth in a run between these times; or empty.
    std::string why_idle(double run_start, double run_end) const;
};

/// Births at even intervals; a burst has none between them.
struct BirthRun {
    double count = 0;
    double first_time = 0;
    double interval = 0;
};

/// Walks through a schedule step by step, carrying over the fraction of a particle that each step leaves.
class BirthClock {
public:
    /// `share` of the schedule's births take place.
    BirthClock(BirthSchedule schedule, RandomKey key, double fraction)
        : schedule_(std::move(schedule)), key_(key), fraction_(fraction) {}

    /// A burst that falls on the very end of `step`, or the last before it.
    std::vector<BirthRun> at_beginning(const Step& step);
    /// `speed` is the emitter's.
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
