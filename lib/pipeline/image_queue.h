#pragma once

#include <deque>
#include <future>

#include "core/report.h"
#include "image/image_writer.h"

namespace mote {

/// Encodes and writes images while the next are being drawn. Files still appear in the order given.
class ImageQueue {
public:
    ImageQueue(Precision precision, Report& report);

    /// Takes `image`, and leaves in its place one whose memory can be used again.
    void write(const Path& path, Image& image);
    /// Waits for all. An error in writing surfaces here, or in a later `write`.
    void finish();

private:
    struct Encoded {
        Path path;
        Image image;
        std::string bytes;
    };

    Image write_oldest();

    Precision precision_;
    Report& report_;
    std::size_t depth_;
    std::deque<std::future<Encoded>> pending_;
};

}  // namespace mote
