#include "image/png_writer.h"

#include <libdeflate.h>

#include <cstring>
#include <memory>

#include "base/assert.h"
#include "image/deflate.h"

namespace mote {
namespace {

std::string png_numbers(std::initializer_list<std::uint32_t> numbers) {
    std::string bytes;
    for (const std::uint32_t number : numbers) {
        for (const unsigned shift : {24U, 16U, 8U, 0U}) {
            bytes += static_cast<char>(number >> shift);
        }
    }
    return bytes;
}

void append_chunk(std::string_view type, std::string_view data, std::string& file) {
    const std::uint32_t check =
        libdeflate_crc32(libdeflate_crc32(0, type.data(), type.size()), data.data(), data.size());
    file.append(png_numbers({static_cast<std::uint32_t>(data.size())}))
        .append(type)
        .append(data)
        .append(png_numbers({check}));
}

/// PNG's Sub filter: each byte less the same byte of the pixel before. Trying the others gains little on grain.
void filter_row(std::span<const std::uint8_t> row, std::uint8_t* out) {
    using Bytes = std::uint8_t __attribute__((vector_size(16)));
    constexpr std::size_t pixel_bytes = 4;
    constexpr std::uint8_t sub_filter = 1;
    *out++ = sub_filter;
    std::memcpy(out, row.data(), pixel_bytes);
    std::size_t index = pixel_bytes;
    for (; index + sizeof(Bytes) <= row.size(); index += sizeof(Bytes)) {
        Bytes own;
        Bytes before;
        std::memcpy(&own, &row[index], sizeof own);
        std::memcpy(&before, &row[index - pixel_bytes], sizeof before);
        own -= before;
        std::memcpy(out + index, &own, sizeof own);
    }
    for (; index < row.size(); ++index) {
        out[index] = row[index] - row[index - pixel_bytes];
    }
}

}  // namespace

std::string encode_png(Vec2i size, std::span<const std::uint8_t> samples, bool is_srgb, float pixel_aspect) {
    using namespace std::string_view_literals;
    constexpr std::size_t longest_chunk = 1U << 20U;
    constexpr std::uint32_t unit = 100'000;
    const std::size_t row_bytes = 4 * static_cast<std::size_t>(size.x);
    MOTE_ASSERT(samples.size() == row_bytes * size.y);
    std::string file = "\x89PNG\r\n\x1a\n";
    // Eight bits, RGBA, and no interlacing.
    append_chunk("IHDR",
                 png_numbers({static_cast<std::uint32_t>(size.x), static_cast<std::uint32_t>(size.y)})
                     .append("\x08\x06\0\0\0"sv),
                 file);
    if (is_srgb) {
        // The standard recommends the gamma and the chromaticities for readers that do not know sRGB.
        append_chunk("gAMA", png_numbers({45455}), file);
        append_chunk("sRGB", "\x03", file);
        append_chunk("cHRM", png_numbers({31270, 32900, 64000, 33000, 30000, 60000, 15000, 6000}), file);
    }
    if (pixel_aspect != 1) {
        append_chunk("pHYs", png_numbers({unit, static_cast<std::uint32_t>(std::round(unit * pixel_aspect))}) + '\0',
                     file);
    }
    const auto filtered = std::make_unique_for_overwrite<std::uint8_t[]>(samples.size() + size.y);
    for (int y = 0; y < size.y; ++y) {
        filter_row(samples.subspan(y * row_bytes, row_bytes), &filtered[y * (row_bytes + 1)]);
    }
    std::string stream;
    append_deflated({filtered.get(), samples.size() + size.y}, stream);
    for (std::size_t first = 0; first < stream.size(); first += longest_chunk) {
        append_chunk("IDAT", std::string_view(stream).substr(first, longest_chunk), file);
    }
    append_chunk("IEND", "", file);
    return file;
}

}  // namespace mote
