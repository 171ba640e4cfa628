#include "os/report.h"

#include <unistd.h>

#include <algorithm>

namespace mote {
namespace {

constexpr const char* erase_line = "\r\x1b[K";

}  // namespace

Report::Report(std::FILE* stream, bool quiet)
    : stream_(stream), quiet_(quiet), on_terminal_(isatty(fileno(stream)) != 0) {}

void Report::print_line(const std::string& line) {
    if (stream_ != nullptr) {
        std::fputs(((status_shown_ ? erase_line : "") + line + "\n").c_str(), stream_);
        status_shown_ = false;
    }
}

void Report::warn(const std::string& message) {
    const std::scoped_lock lock(mutex_);
    if (std::ranges::find(record_.warnings, message) == record_.warnings.end()) {
        record_.warnings.push_back(message);
        print_line("warning: " + message);
    }
}

void Report::error(const std::string& message) {
    const std::scoped_lock lock(mutex_);
    print_line("error: " + message);
}

void Report::remark(const std::string& message) {
    const std::scoped_lock lock(mutex_);
    if (std::ranges::find(record_.remarks, message) == record_.remarks.end()) {
        record_.remarks.push_back(message);
        if (!quiet_) {
            print_line("note: " + message);
        }
    }
}

void Report::note(const std::string& line) {
    const std::scoped_lock lock(mutex_);
    if (!quiet_) {
        print_line(line);
    }
}

void Report::status(const std::string& line) {
    const std::scoped_lock lock(mutex_);
    if (!quiet_) {
        std::fputs((erase_line + line).c_str(), stream_);
        std::fflush(stream_);
        status_shown_ = true;
    }
}

void Report::end_status() {
    const std::scoped_lock lock(mutex_);
    if (status_shown_) {
        std::fputs("\n", stream_);
        status_shown_ = false;
    }
}

void Report::add_count(const std::string& name, std::size_t amount) {
    const std::scoped_lock lock(mutex_);
    record_.counts[name] += static_cast<std::int64_t>(amount);
}

void Report::raise_count(const std::string& name, std::size_t at_least) {
    const std::scoped_lock lock(mutex_);
    record_.counts[name] = std::max(record_.counts[name], static_cast<std::int64_t>(at_least));
}

void Report::add_seconds(const std::string& stage, double seconds) {
    const std::scoped_lock lock(mutex_);
    record_.seconds[stage] += seconds;
}

void Report::set_fact(const std::string& name, const std::string& value) {
    const std::scoped_lock lock(mutex_);
    record_.facts[name] = value;
}

Report::Record Report::record() const {
    const std::scoped_lock lock(mutex_);
    return record_;
}

StageTimer::~StageTimer() {
    report_.add_seconds(stage_, std::chrono::duration<double>(std::chrono::steady_clock::now() - started_).count());
}

}  // namespace mote
