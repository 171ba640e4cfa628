#include "sim/birth_schedule.h"

namespace mote {
double highest_value(const RandomRange<float>& value) {
    if (value.drawn || value.mean.expression || value.spread.expression) {
        // No bound is known, so it is guessed from the first ten seconds.
        double highest = 1;
        for (std::uint32_t sample = 0; sample < 64; ++sample) {
            Random random({}, sample);
            highest = std::max<double>(highest, value.draw(0.157 * sample, random));
        }
        return highest;
    }
    const auto top = [](const Keyed<float>& curve) {
        return std::ranges::max(curve.keys, {}, &Keyed<float>::Key::value).value;
    };
    return top(value.mean) + top(value.spread);
}

void BirthSchedule::declare(Parameters& parameters) {
    parameters.add(
        "rate", rate,
        {"Particles emitted per second, spaced evenly through each step. A random spread is drawn anew for each step.",
         "1/s", between(0, 1e10)});
    parameters.add("burst", burst, {"Number of particles emitted all at once, at `start`.", "", between(0, 1e8)});
    parameters.add("burst_every", burst_every,
                   About{"Interval at which the `burst` repeats.", "s", at_least(1e-3)}.otherwise("never"));
    parameters.add("start", start,
                   About{"Time at which emission begins.", "s", at_least(-3600)}.otherwise(
                       "0, but `rate` also runs through the warm-up"));
    parameters.add("stop", stop, About{"Time at which emission ends.", "s"}.otherwise("never"));
    parameters.add(
        "reference_speed", reference_speed,
        {"Makes emission follow the emitter's speed: `rate` is multiplied by that speed divided by this value.", "m/s",
         above(0)});
}

void BirthSchedule::check(const Json& json) const {
    if (start && stop && *stop < *start) {
        json.at("stop").location.fail("{} comes before the start, {}", *stop, *start);
    }
}

double BirthSchedule::max_births(double span) const {
    return highest_value(burst) * (1 + (burst_every ? span / *burst_every : 0)) + span * highest_value(rate);
}

std::string BirthSchedule::why_idle(double run_start, double run_end) const {
    const bool has_burst = highest_value(burst) >= 0.5;
    if (!has_burst && highest_value(rate) <= 0) {
        return R"(it has no "rate" and no "burst")";
    }
    if (start > run_end) {
        return fmt::format("it starts at {} s, and the last frame is at {:.4g} s", *start, run_end);
    }
    const double span = std::min(run_end, stop.value_or(run_end)) - std::max(run_start, start.value_or(run_start));
    if (!has_burst && !reference_speed && !rate.drawn && rate.follows_keys() && span * highest_value(rate) < 0.5) {
        return fmt::format(R"(its "rate" gives no particle in the {:.4g} s that it runs)", std::max(span, 0.0));
    }
    return "";
}

std::vector<BirthRun> BirthClock::take_bursts(const Step& step) {
    std::vector<BirthRun> runs;
    for (; bursts_ == 0 || schedule_.burst_every; ++bursts_) {
        const double time =
            schedule_.start.value_or(0) + static_cast<double>(bursts_) * schedule_.burst_every.value_or(0);
        if (time * step.rate - tick_tolerance > static_cast<double>(step.number) ||
            (bursts_ > 0 && time >= schedule_.stop.value_or(largest_value))) {
            break;
        }
        Random random(key_.child("burst"), bursts_);
        runs.push_back(
            {std::ceil(fraction_ * std::floor(schedule_.burst.draw(time, random) + 0.5)), std::min(time, step.end())});
    }
    return runs;
}

std::vector<BirthRun> BirthClock::at_beginning(const Step& step) {
    const std::vector<BirthRun> due = take_bursts(step);
    return due.empty() ? due : std::vector<BirthRun>{{due.back().count, step.end()}};
}

std::vector<BirthRun> BirthClock::during(const Step& step, float speed) {
    std::vector<BirthRun> runs = take_bursts(step);
    const double from = std::max(step.start(), schedule_.start.value_or(step.start()));
    const double to = std::min(step.end(), schedule_.stop.value_or(step.end()));
    Random random(key_.child("rate"), static_cast<std::uint64_t>(step.number));
    const double rate = fraction_ * schedule_.rate.draw((from + to) / 2, random) *
                        (schedule_.reference_speed ? speed / *schedule_.reference_speed : 1);
    if (to > from && rate > 0) {
        const double first_time = from + (1 - owed_) / rate;
        owed_ += rate * (to - from);
        runs.push_back({std::floor(owed_), first_time, 1 / rate});
        owed_ -= runs.back().count;
    }
    return runs;
}

}  // namespace mote
