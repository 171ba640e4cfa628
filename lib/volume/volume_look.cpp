#include "volume/volume_look.h"

namespace mote {

void Scattering::declare(Parameters& parameters) {
    parameters.add("anisotropy", anisotropy,
                   {"Asymmetry g of the Henyey-Greenstein phase function. Above 0, light scatters forward, so the "
                    "medium is brightest when lit from behind.",
                    "", between(-0.95, 0.95)});
    parameters.add("bounce", bounce,
                   {"With simple shading, approximates multiple scattering: the fraction of the light that penetrates "
                    "six times as deep. Higher values brighten shadowed parts.",
                    "", between(0, 1)});
    parameters.add(
        "absorption", absorption,
        {"With simple shading, multiplies the optical depth of the shadows that fall on the medium, for red, "
         "green and blue. Unequal values tint its deeper parts.",
         "", at_least(0), VectorForm::uniform});
    parameters.add("extinction_color", extinction_color,
                   {"Multiplies how much of the red, green and blue light the medium stops. Unequal values make it a "
                    "colour filter, which tints what lies behind it, and take three times as long to draw.",
                    "", at_least(0), VectorForm::uniform});
    parameters.add("illumination", illumination,
                   {"With physical shading, multiplies the light that the medium's glow casts on other things. The "
                    "camera sees the glow as it is.",
                    "", at_least(0)});
}

void VolumeLook::declare(Parameters& parameters) {
    parameters.add(
        "extinction", extinction,
        {"Extinction coefficient at a density of 1. Higher values make the volume more opaque.", "1/m", at_least(0)});
    parameters.add(
        "shadow", shadow,
        {"Multiplies the volume's extinction for shadows only. Below 1, light reaches deeper.", "", at_least(0)});
    parameters.add("color", color,
                   about_color("Albedo: the fraction of the light that the volume scatters. It is multiplied by the "
                               "volume's `color` grid."));
    parameters.add(
        "color_by", color_by,
        About{"Colours the volume by mapping one of its grids, instead of by its `color` grid."}.otherwise("none"));
    parameters.add("emission", emission,
                   {"Multiplies the light emitted by the volume's `emission` grid and by `glow`.", "1/m", at_least(0)});
    parameters.add(
        "glow", glow,
        About{"Emits light by mapping one of the volume's grids to a colour, such as `temperature` for fire."}
            .otherwise("a black body's, if it has that grid"));
    parameters.add("sharp_glow", sharp_glow,
                   {"Where voxels are several pixels wide, maps `glow` between them too, which keeps a flame's edge "
                    "sharp. Motion blur turns it off."});
    parameters.add(
        "smoothing", smoothing,
        {"Filters the voxels as they are drawn, so that sharp edges in thick smoke show no stair steps. 1 is "
         "about as soft as cubic interpolation. An extruded volume is not filtered.",
         "", between(0, 1.5)});
    scattering.declare(parameters);
    parameters.add(
        "step", step,
        {"Ray-marching step: the distance between samples along a ray. Longer steps are faster and grainier.", "voxels",
         between(0.05, 16)});
    parameters.add("velocity_blur", velocity_blur,
                   {"Multiplies the volume's velocity grid for motion blur, which needs a camera `shutter`. 1 suits "
                    "velocities in metres a second, and 0 turns that blur off.",
                    "", at_least(0)});
}

}  // namespace mote
