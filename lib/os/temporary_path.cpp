#include "os/temporary_path.h"

#include <semaphore.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <mutex>
#include <set>
#include <thread>

namespace mote {
namespace {

/// The registry of live temporary paths. It is global so that a signal handler can reach it, and is never destroyed,
/// since a signal may come at exit.
struct Bin {
    std::mutex mutex;
    std::set<const Path*> paths;
    sem_t alarm{};
    std::atomic<int> signal{0};
};

Bin& bin() {
    static Bin* const only = new Bin;
    return *only;
}

void remove_quietly(const Path& path) {
    std::error_code ignored;
    std::filesystem::remove_all(path, ignored);
}

void raise_alarm(int signal) {
    bin().signal = signal;
    sem_post(&bin().alarm);
}

void wait_for_alarm(const std::string& final_message) {
    while (sem_wait(&bin().alarm) != 0) {
    }
    // The mutex stays locked, so that no more temporary paths can be made.
    bin().mutex.lock();
    for (const Path* path : bin().paths) {
        remove_quietly(*path);
    }
    [[maybe_unused]] const ssize_t written = write(STDERR_FILENO, final_message.data(), final_message.size());
    std::signal(bin().signal, SIG_DFL);
    std::raise(bin().signal);
    // The first process of a container is spared signals that it does not handle.
    _exit(128 + bin().signal);
}

}  // namespace

TemporaryPath::TemporaryPath(FunctionRef<Path()> make) {
    const std::lock_guard lock(bin().mutex);
    path_ = make();
    bin().paths.insert(&path_);
}

TemporaryPath::~TemporaryPath() {
    const std::lock_guard lock(bin().mutex);
    remove_quietly(path_);
    bin().paths.erase(&path_);
}

void stop_cleanly_on_signals(std::string final_message) {
    sem_init(&bin().alarm, 0, 0);
    std::thread(wait_for_alarm, std::move(final_message)).detach();
    for (const int signal : {SIGINT, SIGTERM}) {
        if (std::signal(signal, raise_alarm) == SIG_IGN) {
            std::signal(signal, SIG_IGN);
        }
    }
}

}  // namespace mote
