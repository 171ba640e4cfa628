#include "os/files.h"

#include <fcntl.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <random>
#include <system_error>

#include "base/error.h"
#include "base/text.h"
#include "os/temporary_path.h"

namespace mote {
namespace {

std::error_code last_error() {
    return {errno, std::generic_category()};
}

class Descriptor {
public:
    Descriptor(const Path& path, int flags) : number_(::open(path.c_str(), flags | O_CLOEXEC, 0666)) {}
    Descriptor(const Descriptor&) = delete;
    Descriptor& operator=(const Descriptor&) = delete;
    ~Descriptor() { close(); }

    int number() const { return number_; }
    bool is_open() const { return number_ >= 0; }
    bool close() { return !is_open() || ::close(std::exchange(number_, -1)) == 0; }

private:
    int number_;
};

std::error_code write_directly(const Path& path, ByteSource source, bool syncs) {
    Descriptor file(path, O_WRONLY | O_APPEND);
    if (!file.is_open()) {
        return last_error();
    }
    std::error_code error;
    source([&](std::string_view bytes) {
        while (!bytes.empty() && !error) {
            const ssize_t written = ::write(file.number(), bytes.data(), bytes.size());
            error = written < 0 && errno != EINTR ? last_error() : error;
            bytes.remove_prefix(written < 0 ? 0 : static_cast<std::size_t>(written));
        }
    });
    // Otherwise the new name may reach the disk before the bytes do. EINVAL is a file system that cannot sync.
    if (!error && syncs && ::fsync(file.number()) != 0 && errno != EINVAL) {
        error = last_error();
    }
    return error || file.close() ? error : last_error();
}

std::error_code write_and_rename(const Path& path, ByteSource bytes) {
    std::error_code error;
    if (path.has_parent_path()) {
        std::filesystem::create_directories(path.parent_path(), error);
    }
    if (error) {
        return error;
    }
    // Hidden and without the final extension, so that no glob for frames can pick up half of one.
    static std::atomic<unsigned> serial{0};
    // The token keeps apart processes on different hosts that share the folder.
    static const unsigned token = std::random_device{}();
    const TemporaryPath draft([&] {
        Path name = path.parent_path() / fmt::format(".mote-{:x}-{}-{}.part", token, getpid(), serial++);
        error = Descriptor(name, O_WRONLY | O_CREAT | O_TRUNC).is_open() ? error : last_error();
        return name;
    });
    error = error ? error : write_directly(draft.path(), bytes, true);
    if (!error) {
        std::filesystem::rename(draft.path(), path, error);
    }
    return error;
}

}  // namespace

void require_file(const Path& path) {
    if (::access(path.c_str(), R_OK) != 0) {
        throw InputError("{}: cannot read: {}", path.string(), last_error().message());
    }
    if (!std::filesystem::is_regular_file(path)) {
        throw InputError("{}: cannot read: it is {}", path.string(),
                         std::filesystem::is_directory(path) ? "a folder" : "not a regular file");
    }
}

std::string read_file(const Path& path, std::size_t maximum) {
    require_file(path);
    const Descriptor file(path, O_RDONLY);
    std::string bytes(std::min<std::size_t>(std::filesystem::file_size(path), maximum), '\0');
    std::size_t filled = 0;
    while (filled < bytes.size()) {
        const ssize_t count = ::read(file.number(), bytes.data() + filled, bytes.size() - filled);
        if (count == 0) {
            break;
        }
        if (count < 0 && errno != EINTR) {
            throw MachineError("{}: cannot read: {}", path.string(), last_error().message());
        }
        filled += count < 0 ? 0 : static_cast<std::size_t>(count);
    }
    bytes.resize(filled);
    return bytes;
}

void write_file(const Path& path, std::string_view bytes) {
    write_file(path, [bytes](ByteSink sink) { sink(bytes); });
}

void write_file(const Path& path, ByteSource bytes) {
    const std::error_code error = is_stream(path) ? write_directly(path, bytes, false) : write_and_rename(path, bytes);
    if (error) {
        fail_to_write(path, error);
    }
}

void copy_file_whole(const Path& source, const Path& path) {
    require_file(source);
    write_file(path, [&](ByteSink sink) {
        const Descriptor file(source, O_RDONLY);
        std::string block(std::size_t{1} << 20U, '\0');
        while (const ssize_t count = ::read(file.number(), block.data(), block.size())) {
            if (count < 0 && errno != EINTR) {
                throw MachineError("{}: cannot read: {}", source.string(), last_error().message());
            }
            sink({block.data(), static_cast<std::size_t>(std::max<ssize_t>(count, 0))});
        }
    });
}

bool is_stream(const Path& path) {
    // These are links, which lead to a regular file when the shell has redirected to one.
    const bool is_descriptor = path == "/dev/stdout" || path == "/dev/stderr" || path.parent_path() == "/dev/fd" ||
                               path.parent_path() == "/proc/self/fd";
    std::error_code ignored;
    return is_descriptor || std::filesystem::is_other(path, ignored);
}

bool can_write_in(const Path& folder) {
    Path nearest = std::filesystem::absolute(folder.empty() ? "." : folder);
    while (::access(nearest.c_str(), F_OK) != 0 && nearest.has_relative_path()) {
        nearest = nearest.parent_path();
    }
    return ::access(nearest.c_str(), W_OK) == 0;
}

void fail_to_write(const Path& path, std::error_code error) {
    if (error == std::errc::not_a_directory || error == std::errc::is_a_directory || error == std::errc::file_exists ||
        error == std::errc::filename_too_long) {
        throw InputError("{}: cannot write: {}", path.string(), error.message());
    }
    throw MachineError("{}: cannot write: {}", path.string(), error.message());
}

void remove_old_drafts(const Path& folder) {
    const auto old = std::filesystem::file_time_type::clock::now() - std::chrono::minutes(10);
    std::error_code ignored;
    for (const std::filesystem::directory_entry& entry : std::filesystem::directory_iterator(folder, ignored)) {
        if (matches(".mote-*.part", entry.path().filename().string()) && entry.last_write_time(ignored) < old) {
            std::filesystem::remove(entry.path(), ignored);
        }
    }
}

std::string extension_of(const Path& path) {
    return lower_case(path.extension().string());
}

}  // namespace mote
