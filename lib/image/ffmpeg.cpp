#include "image/ffmpeg.h"

#include <fcntl.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <utility>

#include "base/text.h"
#include "os/process.h"

namespace mote {
namespace {

/// Returns 0, or an `errno`.
int spawn(std::vector<std::string> arguments, int socket, const Path& log, pid_t& process) {
    arguments.insert(arguments.begin(), {"ffmpeg", "-nostdin", "-v", "error"});
    const auto arrange = [&](posix_spawn_file_actions_t& actions) {
        posix_spawn_file_actions_adddup2(&actions, socket, STDIN_FILENO);
        posix_spawn_file_actions_adddup2(&actions, socket, STDOUT_FILENO);
        posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, log.c_str(), O_WRONLY | O_CREAT, 0600);
    };
    return start_program(std::move(arguments), arrange, process);
}

}  // namespace

Ffmpeg::Ffmpeg(const Path& subject, std::vector<std::string> arguments) {
    std::array<int, 2> ends{};
    int error = socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) == 0 ? 0 : errno;
    if (error == 0) {
        error = spawn(std::move(arguments), ends[1], scratch_ / "log", process_);
        close(ends[1]);
        socket_ = ends[0];
    }
    if (error != 0) {
        close(socket_);
        throw MachineError("{}: a movie needs ffmpeg, which cannot be started: {}; install it, or use images",
                           subject.string(), std::generic_category().message(error));
    }
}

std::vector<std::string> Ffmpeg::arguments_around(std::string_view before, const Path& file, std::string_view after) {
    std::vector<std::string> arguments;
    for (const std::string_view word : words(before)) {
        arguments.emplace_back(word);
    }
    arguments.push_back("file:" + file.string());
    for (const std::string_view word : words(after)) {
        arguments.emplace_back(word);
    }
    return arguments;
}

Ffmpeg::~Ffmpeg() {
    if (process_ != 0) {
        kill(process_, SIGKILL);
        wait_for(process_);
    }
    close(socket_);
}

bool Ffmpeg::send(std::span<const std::uint8_t> bytes) const {
    while (!bytes.empty()) {
        const ssize_t count = ::send(socket_, bytes.data(), bytes.size(), MSG_NOSIGNAL);
        if (count < 0 && errno != EINTR) {
            return false;
        }
        bytes = bytes.subspan(std::max<ssize_t>(count, 0));
    }
    return true;
}

bool Ffmpeg::receive(std::span<std::uint8_t> bytes) const {
    while (!bytes.empty()) {
        const ssize_t count = recv(socket_, bytes.data(), bytes.size(), 0);
        if (count == 0 || (count < 0 && errno != EINTR)) {
            return false;
        }
        bytes = bytes.subspan(std::max<ssize_t>(count, 0));
    }
    return true;
}

std::string Ffmpeg::finish() {
    shutdown(socket_, SHUT_WR);
    if (process_ != 0 && wait_for(std::exchange(process_, 0)) == 0) {
        return "";
    }
    const std::string log = read_file(scratch_ / "log");
    return trimmed(log).empty() ? "it gave no reason" : std::string(split(trimmed(log), '\n').front());
}

}  // namespace mote
