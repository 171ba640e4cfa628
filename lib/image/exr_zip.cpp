#include "image/exr_zip.h"

#include <half.h>

#include <bit>
#include <cstring>
#include <utility>

#include "image/deflate.h"
#include "os/parallel.h"

namespace mote {
namespace {

static_assert(std::endian::native == std::endian::little, "EXR's numbers are copied as they lie in memory");

template <class Number>
void append_number(Number number, std::string& file) {
    file.append(reinterpret_cast<const char*>(&number), sizeof number);
}

/// Row by row, and within a row channel by channel.
std::vector<std::uint16_t> words_of(std::span<const ExrChannel> channels, std::size_t width, Chunk rows) {
    std::size_t per_pixel = 0;
    std::ranges::for_each(channels, [&](const ExrChannel& channel) { per_pixel += channel.is_half ? 1 : 2; });
    std::vector<std::uint16_t> words(per_pixel * width * rows.size());
    std::uint16_t* out = words.data();
    for (std::size_t row = rows.begin; row < rows.end; ++row) {
        for (const ExrChannel& channel : channels) {
            const float* const values = channel.first + row * width * channel.stride;
            for (std::size_t x = 0; x < width && channel.is_half; ++x) {
                *out++ = Imath::half(std::clamp(values[x * channel.stride], -largest_half, largest_half)).bits();
            }
            for (std::size_t x = 0; x < width && !channel.is_half; ++x, out += 2) {
                std::memcpy(out, values + x * channel.stride, sizeof(float));
            }
        }
    }
    return words;
}

/// All the low bytes and then all the high ones, each as its difference from the one before, plus 128.
std::vector<std::uint8_t> predicted(std::span<const std::uint16_t> words) {
    using Words = std::uint16_t __attribute__((vector_size(32)));
    using Bytes = std::uint8_t __attribute__((vector_size(16)));
    std::vector<std::uint8_t> bytes(2 * words.size());
    std::uint8_t* const low = bytes.data();
    std::uint8_t* const high = low + words.size();
    low[0] = words[0];
    high[0] = (words[0] >> 8U) - words.back() + 128;
    std::size_t index = 1;
    for (; index + sizeof(Bytes) <= words.size(); index += sizeof(Bytes)) {
        Words own;
        Words before;
        std::memcpy(&own, &words[index], sizeof own);
        std::memcpy(&before, &words[index - 1], sizeof before);
        const Bytes lows = __builtin_convertvector(own - before + 128, Bytes);
        const Bytes highs = __builtin_convertvector((own >> 8) - (before >> 8) + 128, Bytes);
        std::memcpy(low + index, &lows, sizeof lows);
        std::memcpy(high + index, &highs, sizeof highs);
    }
    for (; index < words.size(); ++index) {
        low[index] = words[index] - words[index - 1] + 128;
        high[index] = (words[index] >> 8U) - (words[index - 1] >> 8U) + 128;
    }
    return bytes;
}

}  // namespace

void append_zip_blocks(std::span<const ExrChannel> channels, Vec2i size, int first_row, std::string& file) {
    constexpr int rows_per_block = 16;
    std::vector<std::string> blocks(chunk_count(size.y, rows_per_block));
    parallel_chunks(size.y, rows_per_block, [&](Chunk rows) {
        const std::vector<std::uint16_t> words = words_of(channels, size.x, rows);
        std::string& block = blocks[rows.index];
        append_deflated(predicted(words), block);
        // A block that would not shrink is stored as it is.
        if (block.size() >= 2 * words.size()) {
            block.assign(reinterpret_cast<const char*>(words.data()), 2 * words.size());
        }
    });
    std::uint64_t offset = file.size() + blocks.size() * sizeof offset;
    for (const std::string& block : blocks) {
        append_number(offset, file);
        offset += 2 * sizeof(std::int32_t) + block.size();
    }
    file.reserve(offset);
    for (std::int32_t row = first_row; const std::string& block : blocks) {
        append_number(std::exchange(row, row + rows_per_block), file);
        append_number(static_cast<std::int32_t>(block.size()), file);
        file += block;
    }
}

}  // namespace mote
