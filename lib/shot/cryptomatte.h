// ID mattes in the Cryptomatte format (Friedman and Jones 2015): each pixel lists ids and their coverage, largest
// first.
#pragma once

#include <array>
#include <span>

#include "base/function_ref.h"
#include "image/image_writer.h"

namespace mote {

constexpr const char* cryptomatte_layer = "CryptoObject";

/// The 32-bit MurmurHash3 of a name, with its exponent changed where its bits would not be a normal float.
std::uint32_t cryptomatte_id(std::string_view name);

/// Adds the layer's channels and metadata. `coverage_of` gives that of three names as red, green and blue; a name may
/// be empty.
void add_cryptomatte(std::span<const std::string> names,
                     FunctionRef<Image(const std::array<std::string, 3>&)> coverage_of, ImageExtras& extras);

}  // namespace mote
