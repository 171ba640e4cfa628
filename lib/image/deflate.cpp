#include "image/deflate.h"

#include <libdeflate.h>

#include <memory>

namespace mote {

void append_deflated(std::span<const std::uint8_t> bytes, std::string& file) {
    const std::unique_ptr<libdeflate_compressor, void (*)(libdeflate_compressor*)> compressor(
        libdeflate_alloc_compressor(1), libdeflate_free_compressor);
    if (!compressor) {
        throw std::bad_alloc();
    }
    const std::size_t room = libdeflate_zlib_compress_bound(compressor.get(), bytes.size());
    const auto stream = std::make_unique_for_overwrite<char[]>(room);
    file.append(stream.get(),
                libdeflate_zlib_compress(compressor.get(), bytes.data(), bytes.size(), stream.get(), room));
}

}  // namespace mote
