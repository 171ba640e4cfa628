// The parent sends a request and a zero byte down a socket. The worker answers with a mark, a text and a zero byte.
#include "jobs/batch/worker_pool.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstdlib>
#include <cstring>
#include <list>
#include <optional>

#include "base/assert.h"
#include "base/text.h"
#include "os/parallel.h"
#include "os/process.h"

namespace mote {
namespace {

constexpr char returned_mark = 'R';
constexpr char dying_mark = 'D';

/// In a worker, its end of the socket.
constexpr int parent_socket = 3;
/// Marks a worker, and holds its number of threads.
constexpr const char* worker_variable = "MOTE_WORKER_THREADS";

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

/// The path of this executable, so that workers are listed under its name; or /proc/self/exe if the file has been
/// replaced since it started.
std::string own_program() {
    std::error_code ignored;
    const Path file = std::filesystem::read_symlink("/proc/self/exe", ignored);
    return std::filesystem::equivalent(file, "/proc/self/exe", ignored) ? file.string() : "/proc/self/exe";
}

class Worker {
public:
    Worker(std::vector<std::string> arguments, int threads) {
        std::array<int, 2> ends{};
        if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) {
            throw MachineError("cannot make a socket for a worker process: {}", std::strerror(errno));
        }
        const auto arrange = [&](posix_spawn_file_actions_t& actions) {
            posix_spawn_file_actions_adddup2(&actions, ends[1], parent_socket);
            posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
        };
        arguments.insert(arguments.begin(), own_program());
        std::vector<std::string> environment = own_environment();
        environment.push_back(fmt::format("{}={}", worker_variable, threads));
        const int error = start_program(std::move(arguments), arrange, process_, std::move(environment));
        close(ends[1]);
        socket_ = ends[0];
        if (error != 0) {
            close(socket_);
            throw MachineError("cannot start a worker process: {}", std::strerror(error));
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

    void start(std::size_t task, const std::string& request) {
        task_ = task;
        received_.clear();
        send_all(socket_, request.c_str(), request.size() + 1);
    }

    /// Reads what has arrived on the socket. Returns nothing until the answer is whole or the worker has died.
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

std::optional<int> worker_threads() {
    const char* const value = std::getenv(worker_variable);
    return parse_number<int>(value != nullptr ? value : "");
}

void abandon_task(const char* message) {
    answer(dying_mark, message);
    _exit(1);
}

void serve_tasks(FunctionRef<std::string(const std::string& request)> answer_to) {
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    fcntl(parent_socket, F_SETFD, FD_CLOEXEC);
    try {
        std::string request;
        std::array<char, std::size_t{1} << 16U> block{};
        for (ssize_t count = 1; count > 0 || (count < 0 && errno == EINTR);) {
            count = recv(parent_socket, block.data(), block.size(), 0);
            request.append(block.data(), std::max<ssize_t>(count, 0));
            if (request.ends_with('\0')) {
                request.pop_back();
                answer(returned_mark, answer_to(std::exchange(request, {})).c_str());
            }
        }
    } catch (const std::exception& error) {
        abandon_task(error.what());
    }
    // Skip the command's normal shutdown, such as writing statistics: the parent does that.
    _exit(0);
}

void run_in_workers(const std::vector<std::string>& arguments, std::span<const std::size_t> tasks,
                    FunctionRef<std::string(std::size_t)> request_of,
                    FunctionRef<void(std::size_t, const TaskResult&)> finished) {
    const std::size_t max_workers = std::min<std::size_t>(thread_count(), tasks.size());
    std::list<Worker> busy;
    while (!tasks.empty() || !busy.empty()) {
        for (; !tasks.empty() && busy.size() < max_workers; tasks = tasks.subspan(1)) {
            busy.emplace_back(arguments, thread_count() / static_cast<int>(max_workers))
                .start(tasks.front(), request_of(tasks.front()));
        }
        std::vector<pollfd> sockets;
        sockets.reserve(busy.size());
        for (const Worker& worker : busy) {
            sockets.push_back({worker.socket(), POLLIN, 0});
        }
        poll(sockets.data(), sockets.size(), -1);
        auto next = busy.begin();
        for (const pollfd& socket : sockets) {
            MOTE_ASSERT(next != busy.end());
            const auto worker = next++;
            const std::optional<TaskResult> result = socket.revents != 0 ? worker->receive() : std::nullopt;
            if (!result) {
                continue;
            }
            const std::size_t task = worker->task();
            if (result->died || tasks.empty()) {
                busy.erase(worker);
            } else {
                worker->start(tasks.front(), request_of(tasks.front()));
                tasks = tasks.subspan(1);
            }
            finished(task, *result);
        }
    }
}

}  // namespace mote
