#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "os/files.h"

namespace mote {

/// XXH3, 64 bits.
std::uint64_t hash_bytes(std::string_view bytes, std::uint64_t seed = 0);

/// XXH3, 128 bits, as 32 hexadecimal digits.
std::string digest(std::string_view bytes);
std::string digest(ByteSource bytes);
/// The digest of a file's bytes, or an empty string if there is no such file.
std::string digest_of_file(const Path& path);

}  // namespace mote
