// No name that a user gave reaches ffmpeg: it reads a socket and writes into a scratch folder.
#include "image/movie.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <utility>

#include "core/text.h"

namespace mote {
namespace {

std::vector<std::string> arguments_for(const Path& output, Vec2i size, double frame_rate, int quality) {
    // H.264 needs even sides. Its bytes follow its thread count, so that is fixed.
    const std::string codec =
        extension_of(output) == ".gif"
            ? "-filter_complex split[a][b];[a]palettegen[p];[b][p]paletteuse=dither=bayer:bayer_scale=4"
            : fmt::format(
                  "-vf pad=ceil(iw/2)*2:ceil(ih/2)*2,scale=out_color_matrix=bt709:flags=accurate_rnd+bitexact "
                  "-c:v libx264 -crf {} -threads 4 -pix_fmt yuv420p -colorspace bt709 -color_primaries bt709 "
                  "-color_trc iec61966-2-1 -movflags +faststart",
                  12 + (100 - quality) * 2 / 5);
    const std::string line = fmt::format(
        "ffmpeg -v error -f rawvideo -pix_fmt rgba -s {}x{} -framerate {} -i pipe:0 {} -fflags +bitexact -flags "
        "+bitexact",
        size.x, size.y, frame_rate, codec);
    std::vector<std::string> arguments;
    for (const std::string_view word : words(line)) {
        arguments.emplace_back(word);
    }
    arguments.push_back("file:" + output.string());
    return arguments;
}

/// Returns 0, or an `errno`.
int spawn(std::vector<std::string> arguments, int input, const Path& log, pid_t& process) {
    std::vector<char*> pointers(arguments.size() + 1);
    std::ranges::transform(arguments, pointers.begin(), [](std::string& argument) { return argument.data(); });
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, input, STDIN_FILENO);
    posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, log.c_str(), O_WRONLY | O_CREAT, 0600);
    const int error = posix_spawnp(&process, pointers[0], &actions, nullptr, pointers.data(), environ);
    posix_spawn_file_actions_destroy(&actions);
    return error;
}

}  // namespace

bool is_movie(const Path& path) {
    return extension_of(path) == ".mp4" || extension_of(path) == ".gif";
}

MovieWriter::MovieWriter(Path path, Vec2i size, double frame_rate, int quality) : path_(std::move(path)) {
    std::string folder = (std::filesystem::temp_directory_path() / "mote-XXXXXX").string();
    std::array<int, 2> ends{};
    if (mkdtemp(folder.data()) == nullptr || socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) {
        throw MachineError("{}: cannot make room for the movie: {}", folder, std::generic_category().message(errno));
    }
    scratch_ = Path(folder) / ("movie" + extension_of(path_));
    const int error =
        spawn(arguments_for(scratch_, size, frame_rate, quality), ends[1], Path(folder) / "log", process_);
    close(ends[1]);
    socket_ = ends[0];
    if (error != 0) {
        close(socket_);
        std::filesystem::remove_all(folder);
        throw MachineError("{}: a movie needs ffmpeg, which cannot be started: {}; install it, or write images",
                           path_.string(), std::generic_category().message(error));
    }
}

MovieWriter::~MovieWriter() {
    if (process_ != 0) {
        kill(process_, SIGKILL);
        wait();
    }
    std::error_code ignored;
    std::filesystem::remove_all(scratch_.parent_path(), ignored);
}

bool MovieWriter::wait() {
    if (process_ == 0) {
        return false;
    }
    close(std::exchange(socket_, -1));
    int status = -1;
    while (waitpid(process_, &status, 0) < 0 && errno == EINTR) {
    }
    process_ = 0;
    return status == 0;
}

void MovieWriter::fail() {
    wait();
    const std::string log = read_file(scratch_.parent_path() / "log");
    throw MachineError("{}: ffmpeg failed: {}", path_.string(), log.empty() ? "it gave no reason" : trimmed(log));
}

void MovieWriter::add(std::span<const std::uint8_t> frame) {
    while (!frame.empty()) {
        const ssize_t sent = send(socket_, frame.data(), frame.size(), MSG_NOSIGNAL);
        if (sent < 0 && errno != EINTR) {
            fail();
        }
        frame = frame.subspan(std::max<ssize_t>(sent, 0));
    }
}

void MovieWriter::finish() {
    if (!wait() || !std::filesystem::exists(scratch_)) {
        fail();
    }
    write_file(path_, read_file(scratch_));
}

}  // namespace mote
