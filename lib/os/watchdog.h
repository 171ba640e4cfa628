// A damaged file can crash another library's reader, hang it, or make it ask for all memory. No exception can
// report that; the process has to end. A Watchdog lets it end with the file's name and the cause.
#pragma once

#include <cstddef>
#include <string>
#include <thread>

#include "os/files.h"

namespace mote {

/// Marks the scope in which a third-party library reads a file. If they nest, only the outermost counts.
class RiskyRead {
public:
    explicit RiskyRead(const Path& file);
    RiskyRead(const RiskyRead&) = delete;
    RiskyRead& operator=(const RiskyRead&) = delete;
    ~RiskyRead();

private:
    bool is_outermost_;
};

struct ReadLimits {
    double seconds = 120;
    std::size_t megabytes = 0;  ///< Of growth in resident memory; 0 is half of what the process may use.
};

/// Watches risky reads for as long as it lives. A process may have one at a time.
class Watchdog {
public:
    /// Gets a message such as "a.3mf: the reader crashed", and must end the process. It may be called from a signal
    /// handler, with the heap corrupted.
    using FatalHandler = void (*)(const char* message);

    Watchdog(const ReadLimits& limits, FatalHandler fatal_handler);
    Watchdog(const Watchdog&) = delete;
    Watchdog& operator=(const Watchdog&) = delete;
    ~Watchdog();

private:
    std::jthread thread_;
};

}  // namespace mote
