// The parent sends a task's number down a socket. The child answers with a mark, a text and a zero byte.
#include "pipeline/batch/worker_pool.h"

#include <poll.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstring>
#include <list>
#include <optional>

#include "core/litter.h"
#include "core/parallel.h"

namespace mote {
namespace {

constexpr char returned_mark = 'R';
constexpr char dying_mark = 'D';

/// In a child, its end of the socket. It is here for the watchdog's last words, which can take no argument.
int parent_socket = -1;

void send_all(int socket, const void* data, std::size_t size) {
    for (const char* at = static_cast<const char*>(data); size > 0;) {
        const ssize_t sent = send(socket, at, size, MSG_NOSIGNAL);
        if (sent < 0 && errno != EINTR) {
            return;
        }
        at += std::max<ssize_t>(sent, 0);
        size -= std::max<ssize_t>(sent, 0);
    }
}

void answer(char mark, const char* text) {
    send_all(parent_socket, &mark, 1);
    send_all(parent_socket, text, std::strlen(text) + 1);
}

void die_saying(const char* message) {
    answer(dying_mark, message);
    _exit(1);
}

[[noreturn]] void serve(int socket, int threads, const ReadLimits& limits, FunctionRef<std::string(std::size_t)> work) {
    parent_socket = socket;
    stop_cleanly_on_signals("");
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    try {
        const Watchdog watchdog(limits, die_saying);
        with_threads(threads, [&] {
            for (std::size_t task = 0; recv(socket, &task, sizeof task, MSG_WAITALL) == sizeof task;) {
                answer(returned_mark, work(task).c_str());
            }
        });
    } catch (const std::exception& error) {
        die_saying(error.what());
    }
    // Not exit(): the parent's buffers and exit handlers are not ours to run.
    _exit(0);
}

class Worker {
public:
    explicit Worker(FunctionRef<void(int)> run_child) {
        std::array<int, 2> ends{};
        if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) {
            throw MachineError("cannot make a socket for a worker process: {}", std::strerror(errno));
        }
        process_ = fork();
        if (process_ == 0) {
            close(ends[0]);
            run_child(ends[1]);
        }
        close(ends[1]);
        socket_ = ends[0];
        if (process_ < 0) {
            close(socket_);
            throw MachineError("cannot start a worker process: {}", std::strerror(errno));
        }
    }

    Worker(const Worker&) = delete;
    Worker& operator=(const Worker&) = delete;

    ~Worker() {
        close(socket_);
        if (process_ > 0) {
            kill(process_, SIGKILL);
            waitpid(process_, nullptr, 0);
        }
    }

    int socket() const { return socket_; }
    std::size_t task() const { return task_; }

    void start(std::size_t task) {
        task_ = task;
        received_.clear();
        send_all(socket_, &task, sizeof task);
    }

    /// Takes what has arrived. Empty until the answer is whole.
    std::optional<TaskResult> receive() {
        std::array<char, std::size_t{1} << 16U> block{};
        const ssize_t count = recv(socket_, block.data(), block.size(), 0);
        if (count == 0 || (count < 0 && errno != EINTR)) {
            int status = 0;
            waitpid(std::exchange(process_, 0), &status, 0);
            return TaskResult{WIFSIGNALED(status)
                                  ? fmt::format("its process was ended by a signal: {}", strsignal(WTERMSIG(status)))
                                  : fmt::format("its process exited with code {}", WEXITSTATUS(status)),
                              true};
        }
        received_.append(block.data(), std::max<ssize_t>(count, 0));
        if (!received_.ends_with('\0')) {
            return std::nullopt;
        }
        return TaskResult{received_.substr(1, received_.size() - 2), received_.front() == dying_mark};
    }

private:
    pid_t process_ = 0;
    int socket_ = -1;
    std::size_t task_ = 0;
    std::string received_;
};

}  // namespace

void run_in_workers(std::span<const std::size_t> tasks, const ReadLimits& limits,
                    FunctionRef<std::string(std::size_t)> work,
                    FunctionRef<void(std::size_t, const TaskResult&)> finished) {
    const std::size_t most_workers = std::min<std::size_t>(thread_count(), tasks.size());
    const auto run_child = [&](int socket) {
        serve(socket, thread_count() / static_cast<int>(most_workers), limits, work);
    };
    std::list<Worker> busy;
    while (!tasks.empty() || !busy.empty()) {
        for (; !tasks.empty() && busy.size() < most_workers; tasks = tasks.subspan(1)) {
            busy.emplace_back(run_child).start(tasks.front());
        }
        std::vector<pollfd> sockets;
        sockets.reserve(busy.size());
        for (const Worker& worker : busy) {
            sockets.push_back({worker.socket(), POLLIN, 0});
        }
        poll(sockets.data(), sockets.size(), -1);
        auto next = busy.begin();
        for (const pollfd& socket : sockets) {
            const auto worker = next++;
            const std::optional<TaskResult> result = socket.revents != 0 ? worker->receive() : std::nullopt;
            if (!result) {
                continue;
            }
            const std::size_t task = worker->task();
            if (result->died || tasks.empty()) {
                busy.erase(worker);
            } else {
                worker->start(tasks.front());
                tasks = tasks.subspan(1);
            }
            finished(task, *result);
        }
    }
}

}  // namespace mote
