// The pixels of an EXR with ZIP compression. OpenEXR before 3.2 deflates with zlib, which takes nearly three times as
// long as libdeflate, and then most of a simple frame's time.
#pragma once

#include <span>
#include <string>

#include "math/vec.h"

namespace mote {

/// The values of one channel, `stride` floats apart, top row first.
struct ExrChannel {
    std::string name;
    const float* first = nullptr;
    std::size_t stride = 1;
    bool is_half = true;
};

constexpr float largest_half = 65504;

/// Appends the table of offsets and the blocks of 16 rows to a file that holds its header. The channels must be sorted
/// by name. `first_row` is the top of the data window.
void append_zip_blocks(std::span<const ExrChannel> channels, Vec2i size, int first_row, std::string& file);

}  // namespace mote
