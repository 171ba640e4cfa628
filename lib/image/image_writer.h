#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>

#include "image/image.h"
#include "os/files.h"

namespace mote {

enum class Precision : std::uint8_t { half, full };

constexpr std::array<std::string_view, 2> names_of(Precision /*unused*/) {
    return {"half", "float"};
}

/// A channel of an EXR besides R, G, B and A.
struct Plane {
    std::string name;
    std::vector<float> values;
    bool needs_floats = false;
};

/// What a file may hold besides its picture. Only EXR keeps it.
struct ImageExtras {
    std::vector<Plane> planes;
    std::optional<double> frame_rate;
    /// Each is one number, or a 4 by 4 matrix that multiplies row vectors.
    std::map<std::string, std::vector<float>> attributes;
};

struct Encoding {
    Precision precision = Precision::half;
    bool dither = false;
    int quality = 92;
};

/// Throws an InputError unless the extension is that of a still image that we write.
void require_image_format(const Path& path);

/// Red, green, blue and alpha bytes in sRGB, not premultiplied. Without `keeps_alpha`, the image lies over black.
std::vector<std::uint8_t> srgb_bytes(const Image& image, bool keeps_alpha, bool dither);

/// The bytes of a file in the format that `name`'s extension says. They hold no date.
/// EXR is linear and premultiplied. PNG, TIFF (16 bits) and JPEG are sRGB and not premultiplied.
std::string encode_image(const Image& image, const Path& name, const Encoding& encoding = {},
                         const ImageExtras& extras = {});

}  // namespace mote
