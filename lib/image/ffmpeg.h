#pragma once

#include <sys/types.h>

#include <cstdint>
#include <span>
#include <vector>

#include "os/scratch_folder.h"

namespace mote {

/// An ffmpeg process, started without a shell. One socket is its standard input and output.
class Ffmpeg {
public:
    /// `subject` is the file that messages name. Throws a MachineError if ffmpeg is not installed.
    Ffmpeg(const Path& subject, std::vector<std::string> arguments);
    Ffmpeg(const Ffmpeg&) = delete;
    Ffmpeg& operator=(const Ffmpeg&) = delete;
    ~Ffmpeg();

    /// The words of `before` and `after`, around a file's name. That is one argument, whatever it holds, and cannot be
    /// taken for an option or a URL.
    static std::vector<std::string> arguments_around(std::string_view before, const Path& file, std::string_view after);

    /// Each is false if ffmpeg ended before all the bytes had passed.
    bool send(std::span<const std::uint8_t> bytes) const;
    bool receive(std::span<std::uint8_t> bytes) const;
    /// Closes ffmpeg's input and waits for it to exit. Returns the first line of its errors, or an empty string on
    /// success.
    std::string finish();

private:
    ScratchFolder scratch_;
    pid_t process_ = 0;
    int socket_ = -1;
};

}  // namespace mote
