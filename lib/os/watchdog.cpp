#include "os/watchdog.h"

#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <charconv>
#include <condition_variable>
#include <csignal>
#include <cstring>

#include "os/resource_limits.h"

namespace mote {
namespace {

using Clock = std::chrono::steady_clock;

constexpr std::array fatal_signals{SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT};
constexpr std::chrono::milliseconds patrol_interval{25};
constexpr std::size_t longest_name = 4096;

// Signal handlers take no arguments, so what they need is here, in memory that needs no allocating.
std::atomic<int> depth{0};
std::atomic<bool> reading{false};
std::atomic<Clock::time_point> started;
std::atomic<std::size_t> megabytes_before{0};
std::array<char, 2 * longest_name> message;
std::size_t name_length = 0;
Watchdog::FatalHandler speak = nullptr;

std::size_t megabytes_of(std::size_t pages) {
    return pages * static_cast<std::size_t>(sysconf(_SC_PAGESIZE)) >> 20U;
}

std::size_t resident_megabytes() {
    std::array<char, 128> text{};
    const int file = open("/proc/self/statm", O_RDONLY | O_CLOEXEC);
    const bool is_read = read(file, text.data(), text.size() - 1) > 0;
    close(file);
    std::size_t pages = 0;
    if (const char* space = std::strchr(text.data(), ' '); is_read && space != nullptr) {
        std::from_chars(space + 1, &text.back(), pages);
    }
    return megabytes_of(pages);
}

void give_up(const char* cause) {
    std::strncpy(&message[name_length], cause, longest_name - 1);
    speak(message.data());
}

void on_fatal_signal(int number) {
    if (reading) {
        give_up(": the reader crashed on this file, which is damaged or uses a feature that it cannot handle");
    }
    std::signal(number, SIG_DFL);
    std::raise(number);
}

void handle_fatal_signals(void (*handler)(int)) {
    // Endless recursion leaves no room on the thread's own stack.
    static std::array<char, std::size_t{1} << 16U> spare_stack;
    const stack_t stack{spare_stack.data(), 0, spare_stack.size()};
    sigaltstack(&stack, nullptr);
    struct sigaction action{};
    action.sa_handler = handler;
    action.sa_flags = SA_ONSTACK;
    for (const int number : fatal_signals) {
        sigaction(number, &action, nullptr);
    }
}

}  // namespace

RiskyRead::RiskyRead(const Path& file) : is_outermost_(depth++ == 0) {
    if (is_outermost_) {
        name_length = file.native().copy(message.data(), longest_name);
        started = Clock::now();
        megabytes_before = resident_megabytes();
        reading = true;
    }
}

RiskyRead::~RiskyRead() {
    if (is_outermost_) {
        reading = false;
    }
    --depth;
}

Watchdog::Watchdog(const ReadLimits& limits, FatalHandler fatal_handler) {
    speak = fatal_handler;
    handle_fatal_signals(on_fatal_signal);
    const std::size_t megabytes =
        limits.megabytes > 0 ? limits.megabytes : std::max<std::size_t>((usable_memory() >> 20U) / 2, 1);
    const std::string too_slow = fmt::format(": reading it took over {} s; --time-limit allows more", limits.seconds);
    const std::string too_large = fmt::format(": reading it took over {} MB; --memory-limit allows more", megabytes);
    thread_ = std::jthread([=](const std::stop_token& stop) {
        std::mutex mutex;
        std::unique_lock lock(mutex);
        std::condition_variable_any alarm;
        while (!alarm.wait_for(lock, stop, patrol_interval, [&] { return stop.stop_requested(); })) {
            if (reading && std::chrono::duration<double>(Clock::now() - started.load()).count() > limits.seconds) {
                give_up(too_slow.c_str());
            }
            if (reading && resident_megabytes() > megabytes_before + megabytes) {
                give_up(too_large.c_str());
            }
        }
    });
}

Watchdog::~Watchdog() {
    handle_fatal_signals(SIG_DFL);
}

}  // namespace mote
