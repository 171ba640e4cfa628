#include "os/process.h"

#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>

#include "base/assert.h"
#include "os/scratch_folder.h"

namespace mote {

namespace {

std::vector<char*> pointers_to(std::vector<std::string>& words) {
    std::vector<char*> pointers(words.size() + 1);
    std::ranges::transform(words, pointers.begin(), [](std::string& word) { return word.data(); });
    return pointers;
}

}  // namespace

std::vector<std::string> own_environment() {
    std::vector<std::string> variables;
    for (char** variable = environ; variable != nullptr && *variable != nullptr; ++variable) {
        variables.emplace_back(*variable);
    }
    return variables;
}

int start_program(std::vector<std::string> words, FunctionRef<void(posix_spawn_file_actions_t&)> arrange,
                  pid_t& process, std::vector<std::string> environment) {
    MOTE_ASSERT(!words.empty());
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    arrange(actions);
    const int error = posix_spawnp(&process, words[0].c_str(), &actions, nullptr, pointers_to(words).data(),
                                   pointers_to(environment).data());
    posix_spawn_file_actions_destroy(&actions);
    return error;
}

std::optional<int> wait_for(pid_t process) {
    int status = 0;
    while (waitpid(process, &status, 0) < 0) {
        if (errno != EINTR) {
            return std::nullopt;
        }
    }
    return status;
}

Finished run_program(const std::vector<std::string>& words, const Path& folder, std::vector<std::string> environment) {
    const ScratchFolder scratch;
    const auto arrange = [&](posix_spawn_file_actions_t& actions) {
        posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
        posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, (scratch / "output").c_str(), O_WRONLY | O_CREAT,
                                         0600);
        posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, (scratch / "errors").c_str(), O_WRONLY | O_CREAT,
                                         0600);
        if (!folder.empty()) {
            posix_spawn_file_actions_addchdir_np(&actions, folder.c_str());
        }
    };
    pid_t process = 0;
    if (const int error = start_program(words, arrange, process, std::move(environment)); error != 0) {
        throw MachineError("cannot start {}: {}", words[0], std::generic_category().message(error));
    }
    const std::optional<int> ending = wait_for(process);
    if (!ending) {
        throw MachineError("cannot learn how {} ended, since this process ignores SIGCHLD", words[0]);
    }
    const int status = *ending;
    return {WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status), read_file(scratch / "output"),
            read_file(scratch / "errors")};
}

std::string shell_quoted(std::string_view word) {
    constexpr std::string_view plain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_=/.,:+%@";
    if (!word.empty() && word.find_first_not_of(plain) == std::string_view::npos) {
        return std::string(word);
    }
    // A new line is spelt out, so that a word is always on one line.
    std::string quoted = "'";
    for (const char letter : word) {
        quoted += letter == '\''   ? R"('\'')"
                  : letter == '\n' ? R"('$'\n'')"
                  : letter == '\r' ? R"('$'\r'')"
                                   : std::string(1, letter);
    }
    return quoted + "'";
}

}  // namespace mote
