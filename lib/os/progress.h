#pragma once

#include <chrono>
#include <cstddef>
#include <string>

#include "os/report.h"

namespace mote {

/// Shows how far a job has come: a bar with the time left on a terminal, and a plain line for each tenth in a log.
class Progress {
public:
    Progress(Report& report, std::string label, std::size_t total);
    Progress(const Progress&) = delete;
    Progress& operator=(const Progress&) = delete;
    ~Progress();

    /// One more item is done.
    void advance();

private:
    using Clock = std::chrono::steady_clock;

    void show(Clock::time_point now);

    Report& report_;
    std::string label_;
    std::size_t total_;
    std::size_t done_ = 0;
    Clock::time_point started_ = Clock::now();
    Clock::time_point shown_ = started_;
};

/// "4.2s", "3m 07s" or "2h 05m".
std::string format_duration(double seconds);

}  // namespace mote
