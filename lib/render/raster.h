#pragma once

#include "image/image.h"

namespace mote {

/// The pixels of an output image. A frame is drawn with square pixels, and then squeezed to them.
struct Raster {
    Vec2i size;      ///< Of the display window, which is the picture that the camera frames.
    Vec2i overscan;  ///< More pixels on each side.
    float pixel_aspect = 1;

    Vec2i stored() const { return size + 2 * overscan; }
    Vec2i drawn() const { return {static_cast<int>(std::ceil(drawn_width() - 1e-3)), stored().y}; }
    /// The picture's width over its height, as it is shown.
    float aspect() const { return pixel_aspect * static_cast<float>(size.x) / static_cast<float>(size.y); }
    /// As `Camera::overscan`.
    float height_ratio() const { return static_cast<float>(stored().y) / static_cast<float>(size.y); }
    /// Where a column of the stored image starts, in the drawn one.
    double drawn_x(double column) const { return (drawn().x - drawn_width()) / 2 + column * pixel_aspect; }

    /// From the size that is drawn to the size that is stored.
    void squeeze(Image& image) const {
        if (pixel_aspect != 1) {
            image = resampled(image, {drawn_x(0), 0}, {drawn_x(stored().x), 1.0 * image.size.y}, stored());
        }
    }

private:
    double drawn_width() const { return double{pixel_aspect} * stored().x; }
};

}  // namespace mote
