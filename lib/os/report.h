#pragma once

#include <chrono>
#include <cstdint>
#include <cstdio>
#include <map>
#include <mutex>
#include <string>
#include <vector>

namespace mote {

/// All that a job says besides its files: progress, warnings, counts and timings. Safe to share between threads.
class Report {
public:
    struct Record {
        std::map<std::string, std::int64_t> counts;
        std::map<std::string, double> seconds;
        std::map<std::string, std::string> facts;
        std::vector<std::string> warnings;
        std::vector<std::string> remarks;
    };

    /// Keeps a record and prints nothing.
    Report() = default;
    /// Also prints to `stream`: warnings always, progress unless `quiet`.
    Report(std::FILE* stream, bool quiet);

    void warn(const std::string& message);
    /// Says that something was left out or assumed, as its file asks or as is usual. It is printed as progress is, and
    /// kept in the record.
    void remark(const std::string& message);
    /// For an item of a batch that failed; the job goes on.
    void error(const std::string& message);
    /// A line of progress.
    void note(const std::string& line);
    /// A line of progress that the next one overwrites; only for a terminal.
    void status(const std::string& line);
    /// Leaves the last status standing.
    void end_status();
    bool on_terminal() const { return on_terminal_; }

    void add_count(const std::string& name, std::size_t amount);
    void raise_count(const std::string& name, std::size_t at_least);
    void add_seconds(const std::string& stage, double seconds);
    void set_fact(const std::string& name, const std::string& value);
    Record record() const;

private:
    void print_line(const std::string& line);

    mutable std::mutex mutex_;
    Record record_;
    std::FILE* stream_ = nullptr;
    bool quiet_ = true;
    bool on_terminal_ = false;
    bool status_shown_ = false;
};

/// Adds its own lifetime to a stage's seconds.
class StageTimer {
public:
    StageTimer(Report& report, std::string stage) : report_(report), stage_(std::move(stage)) {}
    StageTimer(const StageTimer&) = delete;
    StageTimer& operator=(const StageTimer&) = delete;
    ~StageTimer();

private:
    Report& report_;
    std::string stage_;
    std::chrono::steady_clock::time_point started_ = std::chrono::steady_clock::now();
};

}  // namespace mote
