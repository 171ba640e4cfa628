// Built on open file description (OFD) byte-range locks. Each purpose hashes to one byte of the file, on which its
// holders have a shared lock. Byte 0 is a mutex, which a newcomer holds while it looks for locks on other purposes'
// bytes.
#include "os/folder_lock.h"

#include <fcntl.h>
#include <unistd.h>

#include <thread>
#include <utility>

#include "os/hash.h"

namespace mote {
namespace {

/// Runs an `fcntl` lock command; a `length` of 0 covers all bytes from `start` on. Returns the type of lock found, or
/// -1 on failure.
int control(int descriptor, int command, short type, off_t start, off_t length) {
    struct flock range{.l_type = type, .l_whence = SEEK_SET, .l_start = start, .l_len = length};
    return fcntl(descriptor, command, &range) == 0 ? range.l_type : -1;
}

}  // namespace

FolderLock::FolderLock(const Path& file, std::string_view purpose, Report& report) {
    std::error_code error;
    std::filesystem::create_directories(file.parent_path(), error);
    descriptor_ = error ? -1 : open(file.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    // Another user's lock file, in a folder that we may write in, only means that we cannot lock.
    if (descriptor_ < 0 && (error || errno != EACCES || !can_write_in(file.parent_path()))) {
        fail_to_write(file, error ? error : std::error_code(errno, std::generic_category()));
    }
    const auto own = static_cast<off_t>(2 + (hash_bytes(purpose) >> 34U));
    for (bool has_spoken = false;; std::this_thread::sleep_for(std::chrono::milliseconds(200))) {
        if (control(descriptor_, F_OFD_SETLKW, F_WRLCK, 0, 1) < 0) {
            report.warn(fmt::format("{}: cannot lock it, so other runs must be kept out of the folder", file.string()));
            return;
        }
        const bool is_ours = control(descriptor_, F_OFD_GETLK, F_WRLCK, 1, own - 1) == F_UNLCK &&
                             control(descriptor_, F_OFD_GETLK, F_WRLCK, own + 1, 0) == F_UNLCK &&
                             control(descriptor_, F_OFD_SETLK, F_RDLCK, own, 1) >= 0;
        control(descriptor_, F_OFD_SETLK, F_UNLCK, 0, 1);
        if (is_ours) {
            return;
        }
        if (!std::exchange(has_spoken, true)) {
            report.warn(fmt::format("{}: waiting for another run, which is writing there",
                                    file.parent_path().parent_path().string()));
        }
    }
}

FolderLock::~FolderLock() {
    close(descriptor_);
}

}  // namespace mote
