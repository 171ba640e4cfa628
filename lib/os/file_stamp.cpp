#include "os/file_stamp.h"

#include <sys/stat.h>

namespace mote {

FileStamp::FileStamp(Path path) : path_(std::move(path)) {
    if (struct stat file{}; ::stat(path_.c_str(), &file) == 0 && S_ISREG(file.st_mode)) {
        status_ = {static_cast<std::int64_t>(file.st_ino),
                   file.st_size,
                   file.st_mtim.tv_sec,
                   file.st_mtim.tv_nsec,
                   file.st_ctim.tv_sec,
                   file.st_ctim.tv_nsec};
    }
}

}  // namespace mote
