#pragma once

#include <sys/types.h>

#include <cstdint>
#include <span>

#include "core/files.h"
#include "core/vec.h"

namespace mote {

/// Whether the name ends in `.mp4` or `.gif`.
bool is_movie(const Path& path);

/// Feeds frames to an ffmpeg process. The file appears whole, in `finish`, or not at all.
class MovieWriter {
public:
    /// Throws a MachineError if ffmpeg is not installed. `quality` is from 1 to 100.
    MovieWriter(Path path, Vec2i size, double frame_rate, int quality);
    MovieWriter(const MovieWriter&) = delete;
    MovieWriter& operator=(const MovieWriter&) = delete;
    ~MovieWriter();

    /// As `srgb_bytes` gives them.
    void add(std::span<const std::uint8_t> frame);
    void finish();

private:
    /// Whether ffmpeg ended well.
    bool wait();
    [[noreturn]] void fail();

    Path path_;
    Path scratch_;
    pid_t process_ = 0;
    int socket_ = -1;
};

}  // namespace mote
