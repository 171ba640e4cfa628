#pragma once

#include <cstdint>
#include <span>
#include <string>

namespace mote {

/// Appends `bytes` to `file` as a zlib stream, at libdeflate's fastest level. Grainy pictures gain little from the
/// slower ones.
void append_deflated(std::span<const std::uint8_t> bytes, std::string& file);

}  // namespace mote
