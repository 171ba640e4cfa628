#pragma once

#include <array>
#include <cstdint>
#include <string>

#include "core/files.h"
#include "image/image.h"

namespace mote {

enum class Precision : std::uint8_t { half, full };

constexpr std::array<std::string_view, 2> names_of(Precision /*unused*/) {
    return {"half", "float"};
}

/// Throws an InputError unless the extension is one that we write.
void require_image_format(const Path& path);

/// The bytes of a file in the format that `name`'s extension says. They hold no date.
/// EXR is linear and premultiplied, at `precision`. PNG is 8-bit sRGB and not premultiplied.
std::string encode_image(const Image& image, const Path& name, Precision precision = Precision::half);

}  // namespace mote
