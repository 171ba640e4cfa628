#include "scene/output.h"

#include "image/movie.h"

namespace mote {

void OutputSettings::declare(Parameters& parameters) {
    parameters.add("size", size, {"Width and height of each frame.", "pixels", between(1, longest_image_side)});
    parameters.add("image", image,
                   {"File name within the output folder: a `.png`, `.exr`, `.tif` or `.jpg` for each frame, or "
                    "one `.mp4` or `.gif`."});
    parameters.add("background", background, about_color("The colour or image behind everything in the scene."));
    parameters.add("exposure", exposure,
                   {"Brightens or darkens everything but the background. Each stop doubles the light.", "stops",
                    between(-30, 30)});
    parameters.add("glow", glow, About{"Adds a glow (bloom) around the bright parts of the image."}.otherwise("none"));
    parameters.add("tone_map", tone_map,
                   {"Tone mapping: how values brighter than white are shown. An EXR stays linear."});
    parameters.add("dither", encoding.dither, {"Adds fine grain that hides banding between 8-bit levels."});
    parameters.add("quality", encoding.quality,
                   {"Compression quality of a JPEG or an MP4. Higher values keep more detail, in larger files.", "",
                    between(1, 100)});
    parameters.add("precision", encoding.precision, {"The type of an EXR's samples."});
    parameters.add("samples", samples,
                   About{"How many times solids and blurred volumes are drawn and averaged. The count is made odd.", "",
                         between(1, 1023)}
                       .otherwise("9, or 21 with blur"));
    parameters.add("passes", passes, {"Extra channels (AOVs) to write. Only a sequence of EXRs can hold them."});
    parameters.add("atlas", atlas, About{"Writes one image that holds all frames."}.otherwise("none"));
}

void OutputSettings::check(const Json& /*json*/) const {
    const Path path = Path(image.text).lexically_normal();
    if (!is_movie(path)) {
        image.location.locate_errors([&] { require_image_format(path); });
    }
    if (path.is_absolute() || *path.begin() == ".." || image.text.find('\0') != std::string::npos) {
        image.location.fail("\"{}\" lies outside the output folder", image.text);
    }
}

void OutputSettings::post_process(const Path& name, int frame, double time, Backdrop& backdrop, Image& picture) const {
    expose(exposure.at(time), glow, time, picture);
    backdrop.put_behind(frame, picture);
    if (tone_map == ToneMap::filmic && extension_of(name) != ".exr") {
        apply_filmic(picture);
    }
}

}  // namespace mote
