#include "volume/volume_look.h"

namespace mote {

void Scattering::declare(Parameters& parameters) {
    parameters.add(
        "anisotropy", anisotropy,
        {"Of its Henyey-Greenstein phase function: above 0 it shines when lit from behind.", "", between(-0.95, 0.95)});
    parameters.add("bounce", bounce,
                   {"Share of the light that gets six times as deep, as that scattered many times in a cloud does.", "",
                    between(0, 1)});
    parameters.add("absorption", absorption,
                   {"Factor on the shadows that fall on it, for red, green and blue; unequal ones tint its depths.", "",
                    at_least(0), VectorForm::uniform});
}

void VolumeLook::declare(Parameters& parameters) {
    parameters.add("extinction", extinction, {"Light lost at a density of 1.", "1/m", at_least(0)});
    parameters.add("shadow", shadow, {"Factor on that, as lights see it.", "", at_least(0)});
    parameters.add("color", color, about_color("Share of the light that it scatters, times its `color` grid."));
    parameters.add("color_by", color_by, About{"Takes the place of that grid."}.otherwise("none"));
    parameters.add("emission", emission,
                   {"Factor on the light that its `emission` grid and its `glow` give off.", "1/m", at_least(0)});
    parameters.add("glow", glow,
                   About{"Light from a grid, such as fire's from `temperature`."}.otherwise(
                       "a black body's, if it has that grid"));
    scattering.declare(parameters);
    parameters.add(
        "step", step,
        {"Distance between samples along a ray; longer is faster and grainier.", "voxels", between(0.05, 16)});
}

}  // namespace mote
