#include "os/hash.h"

#include <fmt/format.h>
#include <xxhash.h>

#include <array>
#include <fstream>
#include <memory>

namespace mote {
namespace {

std::string digits_of(XXH128_hash_t hash) {
    return fmt::format("{:016x}{:016x}", hash.high64, hash.low64);
}

}  // namespace

std::uint64_t hash_bytes(std::string_view bytes, std::uint64_t seed) {
    return XXH3_64bits_withSeed(bytes.data(), bytes.size(), seed);
}

std::string digest(std::string_view bytes) {
    return digits_of(XXH3_128bits(bytes.data(), bytes.size()));
}

std::string digest(ByteSource bytes) {
    const std::unique_ptr<XXH3_state_t, decltype(&XXH3_freeState)> state(XXH3_createState(), XXH3_freeState);
    XXH3_128bits_reset(state.get());
    bytes([&](std::string_view piece) { XXH3_128bits_update(state.get(), piece.data(), piece.size()); });
    return digits_of(XXH3_128bits_digest(state.get()));
}

std::string digest_of_file(const Path& path) {
    if (std::error_code ignored; !std::filesystem::is_regular_file(path, ignored)) {
        return "";
    }
    return digest([&](ByteSink sink) {
        std::ifstream file(path, std::ios::binary);
        for (std::array<char, 1U << 16U> block; file.read(block.data(), block.size()).gcount() > 0;) {
            sink({block.data(), static_cast<std::size_t>(file.gcount())});
        }
    });
}

}  // namespace mote
