#include "os/progress.h"

#include <fmt/format.h>

#include "base/assert.h"

namespace mote {
namespace {

constexpr std::size_t bar_width = 28;
constexpr std::size_t lines_per_job = 10;
constexpr std::chrono::milliseconds bar_interval{100};
/// A log gets a line after this long, so that CI does not take a long job for hung.
constexpr std::chrono::seconds longest_silence{30};

}  // namespace

Progress::Progress(Report& report, std::string label, std::size_t total)
    : report_(report), label_(std::move(label)), total_(total) {
    if (report_.on_terminal() && total_ > 0) {
        show(started_);
    }
}

Progress::~Progress() {
    report_.end_status();
}

void Progress::advance() {
    MOTE_ASSERT(total_ > 0);
    ++done_;
    const Clock::time_point now = Clock::now();
    const bool new_tenth = done_ * lines_per_job / total_ != (done_ - 1) * lines_per_job / total_;
    if (new_tenth || now - shown_ >= (report_.on_terminal() ? bar_interval : longest_silence)) {
        show(now);
    }
}

void Progress::show(Clock::time_point now) {
    shown_ = now;
    const double elapsed = std::chrono::duration<double>(now - started_).count();
    std::string timing;
    if (done_ == total_) {
        timing = ", took " + format_duration(elapsed);
    } else if (done_ > 0) {
        const double left = elapsed * static_cast<double>(total_ - done_) / static_cast<double>(done_);
        timing = ", " + format_duration(left) + " left";
    }
    if (report_.on_terminal()) {
        const std::string bar(bar_width * done_ / total_, '=');
        report_.status(fmt::format("{} [{:<{}}] {}/{}{}", label_, bar, bar_width, done_, total_, timing));
    } else {
        report_.note(fmt::format("{}: {}/{}{}", label_, done_, total_, timing));
    }
}

std::string format_duration(double seconds) {
    const auto whole = static_cast<long>(seconds);
    if (whole < 60) {
        return fmt::format("{:.1f}s", seconds);
    }
    return whole < 3600 ? fmt::format("{}m {:02}s", whole / 60, whole % 60)
                        : fmt::format("{}h {:02}m", whole / 3600, whole / 60 % 60);
}

}  // namespace mote
