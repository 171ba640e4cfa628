#include "image/image_settings.h"

#include "image/color_space.h"

namespace mote {

void ImageSettings::declare(Parameters& parameters) {
    parameters.add("layer", layer,
                   About{"The layer or part of an EXR to read, such as `diffuse`."}.otherwise(
                       "the main one, or that named `Combined` or `beauty`"));
    parameters.add(
        "channels", channels,
        About{"The channels to read, by name: one for grey, three for colour, and one more for alpha."}.otherwise(
            "those of `layer`"));
    parameters.add("color_space", color_space,
                   About{"The colour space that the image is in, such as `sRGB`, `ACEScg`, `Cineon` or one of an "
                         "OpenColorIO config."}
                       .otherwise("as its tags say; else sRGB, or linear Rec.709 for floats"));
    parameters.add("alpha", alpha,
                   {"Whether the image's colours are already multiplied by its alpha. `auto` follows its format, and "
                    "`ignore` makes it opaque."});
}

void ImageSettings::open(const FileName& file) {
    if (channels.size() > 4) {
        file.location.fail(R"(an image takes at most four "channels")");
    }
    scene = file.shared();
    if (color_space && !builtin_color_space(color_space->text)) {
        file.shared()->uses_color_config = true;
    }
}

}  // namespace mote
