// From the samples of an image or a movie to linear Rec.709.
#pragma once

#include "image/byte_image.h"
#include "image/color_management.h"
#include "image/color_space.h"
#include "image/image_settings.h"

namespace mote {

/// Takes an image row by row, top first, in linear light.
struct RowSink {
    struct Layout {
        Vec2i size;
        bool is_premultiplied = false;
        Vec2i margin;  ///< The pixels on each side that lie beyond the display window.
        float pixel_aspect = 1;
    };

    FunctionRef<void(const Layout& layout)> begin;
    FunctionRef<void(const std::vector<Rgba>& row)> row;
    /// If this is set, an image that a `ByteImage` can hold is put here, and the functions above are not called.
    ByteImage* whole = nullptr;
};

/// A picture's samples as they are stored, pixel by pixel with the top row first.
template <class Sample>
struct StoredPixels {
    std::span<const Sample> samples;  ///< 8-bit or 16-bit levels, or floats.
    Vec2i size;
    std::size_t stride = 4;
    std::array<std::size_t, 3> color{0, 1, 2};  ///< Where each channel is within a pixel.
    std::optional<std::size_t> alpha;
    bool is_premultiplied = false;
    /// The display window, from the first stored pixel.
    Vec2i window_origin;
    Vec2i window_size = size;
    int orientation = 1;  ///< As EXIF numbers it.
    float pixel_aspect = 1;
};

class PixelDecoder {
public:
    /// `tagged` is what the file says of its colours, which the settings may override.
    PixelDecoder(const ImageSettings& settings, const ColorEncoding& tagged);

    /// What lies outside the stored pixels is transparent. One decoder takes only one type of sample.
    template <class Sample>
    void decode(const StoredPixels<Sample>& stored, const RowSink& sink);

    /// The same picture without its `bytes`, which are those of `stored`. Nothing if it needs more than a curve.
    std::optional<ByteImage> as_byte_image(const StoredPixels<std::uint8_t>& stored) const;

private:
    bool premultiplies(bool as_stored) const {
        return alpha_ == AlphaKind::automatic ? as_stored : alpha_ == AlphaKind::premultiplied;
    }
    void finish_row(bool is_premultiplied, std::span<Rgba> row) const;

    AlphaKind alpha_;
    Vec2d margin_;
    ColorEncoding encoding_;
    ColorConversion conversion_;  ///< Set for a colour space of an OpenColorIO config.
    std::vector<float> levels_;   ///< The linear value of each level.
};

}  // namespace mote
