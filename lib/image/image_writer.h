#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>

#include "image/color_space.h"
#include "image/deep_image.h"
#include "os/files.h"

namespace mote {

enum class Precision : std::uint8_t { half, full };

constexpr std::array<std::string_view, 2> names_of(Precision /*unused*/) {
    return {"half", "float"};
}

enum class Compression : std::uint8_t { zip, zips, piz, rle, none, pxr24, b44, b44a, dwaa, dwab };

constexpr std::array<std::string_view, 10> names_of(Compression /*unused*/) {
    return {"zip", "zips", "piz", "rle", "none", "pxr24", "b44", "b44a", "dwaa", "dwab"};
}

constexpr bool is_lossy(Compression compression) {
    return compression >= Compression::pxr24;
}

/// A channel of an EXR besides R, G, B and A.
struct Plane {
    std::string name;
    std::vector<float> values;
    bool needs_floats = false;
};

/// What a file may hold besides its picture. Only EXR keeps it, but for the pixel aspect.
struct ImageExtras {
    std::vector<Plane> planes;
    std::optional<double> frame_rate;
    /// Each is one number, or a 4 by 4 matrix that multiplies row vectors.
    std::map<std::string, std::vector<float>> attributes;
    std::map<std::string, std::string> texts;
    std::optional<Chromaticities> chromaticities;
    Vec2i overscan;  ///< The pixels on each side that lie beyond the display window.
    float pixel_aspect = 1;
    /// If it has pixels, they take the place of the picture's.
    DeepImage deep;
};

struct Encoding {
    Precision precision = Precision::half;
    bool dither = false;
    int quality = 92;
    Compression compression = Compression::zip;
    /// Whether the clear pixels of a PNG or TIFF take the colours beside them.
    bool bleeds = false;
    /// Whether a PNG or TIFF gets the four channels as they are, with no sRGB curve and no division by alpha.
    bool is_data = false;
};

/// Throws an InputError unless the extension is that of a still image that we write.
void require_image_format(const Path& path);

/// Red, green, blue and alpha bytes in sRGB, not premultiplied. Without `keeps_alpha`, the image lies over black.
std::vector<std::uint8_t> srgb_bytes(const Image& image, bool keeps_alpha, bool dither);

/// The same in 16 bits, with alpha.
std::vector<std::uint16_t> srgb_levels(const Image& image);

/// The bytes of a file in the format that `name`'s extension says. They hold no date.
/// EXR is linear and premultiplied. PNG, TIFF (16 bits) and JPEG are sRGB and not premultiplied.
std::string encode_image(const Image& image, const Path& name, const Encoding& encoding = {},
                         const ImageExtras& extras = {});

}  // namespace mote
