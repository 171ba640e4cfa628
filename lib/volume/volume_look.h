// The optical properties of participating media: extinction, albedo, emission and phase function.
#pragma once

#include "config/codecs.h"
#include "volume/color_map.h"

namespace mote {

/// How a volume or a cloud of particles scatters light, and gives it.
struct Scattering {
    float anisotropy = 0;
    float bounce = 0;
    Vec3 absorption{1, 1, 1};
    Vec3 extinction_color{1, 1, 1};
    float illumination = 1;

    void declare(Parameters& parameters);
};

struct VolumeLook {
    Keyed<float> extinction{1};
    float shadow = 1;
    Vec3 color{1, 1, 1};
    std::optional<ColorMap> color_by;
    Keyed<float> emission{1};
    std::optional<ColorMap> glow;
    bool sharp_glow = false;
    float smoothing = 0;
    Scattering scattering;
    float step = 0.7F;
    float velocity_blur = 0;
    bool is_lit = true;
    /// The fraction of its own colour that the volume emits when it is lit.
    float own_light = 0;
    /// Whether the volume occludes what is behind it. If not, it only adds light.
    bool hides = true;

    void declare(Parameters& parameters);
};

}  // namespace mote
