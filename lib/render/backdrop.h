// What lies behind the picture: a colour, a gradient, or a plate.
#pragma once

#include "image/footage.h"
#include "render/raster.h"
#include "volume/color_map.h"

namespace mote {

struct Background {
    static constexpr Heading heading{"backdrop", "A gradient, an image or a movie to put behind everything."};

    Rgba color{{}, 1};
    std::optional<Stops<Vec3>> gradient;
    std::optional<FileName> image;
    FootageSettings footage;  ///< Of `image`.
    bool is_finished = false;

    void declare(Parameters& parameters);
    void check(const Json& json);
};

/// A colour, "transparent", or an object.
struct BackgroundSetting : Background {};

MOTE_PLAIN_CODEC(BackgroundSetting);

/// Composites images over a background, and keeps the plate from frame to frame.
class Backdrop {
public:
    /// The report must outlive it.
    Backdrop(Background background, const Raster& raster, Report& report);

    /// The plate in the raster's stored pixels. It has none if there is no plate at that frame.
    const Image& plate_at(int frame);
    /// `image` has the raster's stored size.
    void put_behind(int frame, Image& image);

private:
    Background background_;
    Raster raster_;
    Report& report_;
    std::optional<Footage> footage_;
    std::optional<Footage::Key> key_;
    Image plate_;
};

}  // namespace mote
