// The clear sky, from the scattering of sunlight in a round atmosphere (Nishita and others 1993): Rayleigh scattering
// by air, Mie scattering by aerosols and absorption by ozone. Light that is scattered more than once is taken as an
// even glow, after Hillaire (2020).
#pragma once

#include "render/environment/environment_map.h"

namespace mote {

struct Atmosphere {
    Vec3 toward_sun{0, 1, 0};
    float sun_radius = 0.005F;  ///< The tangent of its angular radius.
    float turbidity = 3;        ///< The optical depth of air and aerosols together, over that of the air.
    Vec3 ground_albedo;

    friend bool operator==(const Atmosphere&, const Atmosphere&) = default;
};

/// Scaled so that the sun is white and of intensity 1 when it is overhead.
EnvironmentMap sky_of(const Atmosphere& atmosphere);

}  // namespace mote
