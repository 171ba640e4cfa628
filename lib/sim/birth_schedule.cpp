#include "sim/birth_schedule.h"

namespace mote {
namespace {

double burst_step(const BirthSchedule& schedule, const Step& step) {
    return std::ceil(schedule.start.value_or(0) * step.rate - tick_tolerance);
}

}  // namespace

void BirthSchedule::declare(Parameters& parameters) {
    parameters.add("rate", rate, {"Steady births, spread evenly through each step.", "1/s", between(0, 1e10)});
    parameters.add("burst", burst, {"Births all at once, at `start`.", "", between(0, 2e8)});
    parameters.add("start", start,
                   About{"When births begin.", "s"}.otherwise("0, but `rate` also runs through the warm-up"));
    parameters.add("stop", stop, About{"When `rate` ends.", "s"}.otherwise("never"));
}

void BirthSchedule::check(const Json& json) const {
    if (start && stop && *stop < *start) {
        json.at("stop").place.fail("{} comes before the start, {}", *stop, *start);
    }
}

double BirthSchedule::most_births(double span) const {
    return burst + span * std::ranges::max(rate.keys, {}, &Keyed<float>::Key::value).value;
}

Births BirthClock::at_beginning(const Step& step) const {
    if (burst_step(schedule_, step) > static_cast<double>(step.number)) {
        return {};
    }
    return {std::ceil(share_ * schedule_.burst), step.end()};
}

Births BirthClock::during(const Step& step) {
    Births births;
    if (burst_step(schedule_, step) == static_cast<double>(step.number)) {
        births = {std::ceil(share_ * schedule_.burst), std::min(schedule_.start.value_or(0), step.end())};
    }
    const double from = std::max(step.start(), schedule_.start.value_or(step.start()));
    const double to = std::min(step.end(), schedule_.stop.value_or(step.end()));
    const double rate = share_ * schedule_.rate.at((from + to) / 2);
    if (to > from && rate > 0) {
        births.interval = 1 / rate;
        births.first_time = from + (1 - owed_) / rate;
        owed_ += rate * (to - from);
        births.stream = std::floor(owed_);
        owed_ -= births.stream;
    }
    return births;
}

}  // namespace mote
