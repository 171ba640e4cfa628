#include "scene/output.h"

#include "image/movie.h"
#include "os/parallel.h"
#include "render/environment/environment.h"

namespace mote {

void OutputSettings::declare(Parameters& parameters) {
    parameters.add("size", size, {"Width and height of each frame.", "pixels", between(1, longest_image_side)});
    parameters.add("image", image,
                   {"File name within the output folder: a `.png`, `.exr`, `.tif` or `.jpg` for each frame, or "
                    "one `.mp4`, `.mov`, `.webm` or `.gif`."});
    parameters.add("background", background, about_color("The colour, image or movie behind everything in the scene."));
    parameters.add("exposure", exposure,
                   {"Brightens or darkens everything but the background. Each stop doubles the light.", "stops",
                    between(-30, 30)});
    parameters.add("glow", glow, About{"Adds a glow (bloom) around the bright parts of the image."}.otherwise("none"));
    parameters.add("tone_map", tone_map,
                   {"Tone mapping: how values brighter than white are shown. An EXR stays linear."});
    parameters.add("dither", encoding.dither, {"Adds fine grain that hides banding between 8-bit levels."});
    parameters.add("quality", encoding.quality,
                   {"Compression quality of a JPEG, an MP4 or a WebM. Higher values keep more detail, in larger files.",
                    "", between(1, 100)});
    parameters.add("precision", encoding.precision, {"The type of an EXR's samples."});
    parameters.add("samples", samples,
                   About{"How many times solids and blurred volumes are drawn and averaged. The count is made odd.", "",
                         between(1, 1023)}
                       .otherwise("9, or 21 with blur"));
    parameters.add(
        "shading", shading,
        About{"`physical` has real materials, reflections, bounced light and multiple scattering, and what glows "
              "lights its surroundings. `simple` has direct light alone, and is faster."}
            .otherwise("`physical` in version 2, `simple` in version 1"));
    parameters.add(
        "light_quality", light_quality,
        {"Multiplies the number of rays, and of the cells that scatter light in smoke, under physical shading. "
         "Higher values give smoother and finer light, and take longer.",
         "", between(0.1, 32)});
    parameters.add("passes", passes, {"Extra channels (AOVs) to write. Only a sequence of EXRs can hold them."});
    parameters.add("atlas", atlas, About{"Writes one image that holds all frames."}.otherwise("none"));
    parameters.add("loop", loop,
                   About{"Makes the whole shot repeat after this many frames, by dissolving from what follows the "
                         "loop's end into its start.",
                         "frames", between(2, 100'000)}
                       .otherwise("none"));
    parameters.add(
        "loop_fade", loop_fade,
        About{"Length of the dissolve of `loop`. Each of its frames is drawn twice.", "frames", between(1, 100'000)}
            .otherwise("half of the loop"));
    parameters.add("compression", encoding.compression,
                   {"How an EXR is compressed. `pxr24`, `b44`, `b44a`, `dwaa` and `dwab` lose detail."});
    parameters.add("deep", deep,
                   About{"Writes deep EXRs, without glow or background, in place of flat ones."}.otherwise("none"));
    parameters.add("pixel_aspect", pixel_aspect,
                   {"Width of a pixel over its height, such as 2 for an anamorphic plate.", "", between(0.25, 4)});
    parameters.add("overscan", overscan,
                   {"More pixels at the left and right, and at the top and bottom, beyond what the camera frames. An "
                    "EXR holds them outside its display window.",
                    "pixels", between(0, longest_image_side / 2.0)});
    parameters.add("holdouts_in_plate", holdouts_in_plate,
                   About{"Whether the plate already shows the shadows of `matte` and `shadow` objects, so that a "
                         "shadow catcher leaves those out."}
                       .otherwise("true in version 2, false in version 1"));
    declare_color(parameters);
}

void OutputSettings::declare_color(Parameters& parameters) {
    parameters.add(
        "color_space", color_space,
        About{"The colour space of an EXR, such as `ACEScg`, `ACES2065-1` or one of the OpenColorIO config."}.otherwise(
            "`Linear Rec.709`"));
    parameters.add(
        "ocio", ocio,
        About{"An OpenColorIO config, for colour spaces and the view. Naming it turns on its default view."}.otherwise(
            "`$OCIO`, or else one with an ACES view"));
    parameters.add(
        "view", view.view,
        About{"The config's view, such as `ACES`, or `default`. It takes the place of `tone_map`."}.otherwise("none"));
    parameters.add("display", view.display,
                   About{"The config's display that the `view` is for."}.otherwise("its default"));
    parameters.add("look", view.look,
                   About{"The config's look to apply before the `view`."}.otherwise("the view's own"));
    parameters.add("working_space", working_space,
                   About{"The config's name for linear Rec.709, in which Mote works."}.otherwise(
                       "found by its name, or through ACES"));
}

void OutputSettings::check_color(const Json& json) {
    const std::shared_ptr<SharedSettings> shared = FileName{{}, json.location}.shared();
    shared->color_config = ocio ? std::optional(ocio->path) : std::nullopt;
    shared->working_space = working_space;
    const bool has_view = !view.view.text.empty() || !view.display.text.empty() || !view.look.text.empty();
    if (has_view && tone_map != ToneMap::none) {
        json.at("tone_map").location.fail(R"(a "view" maps the tones itself; give one or the other)");
    }
    if (has_view || (ocio && tone_map == ToneMap::none)) {
        shared->uses_color_config = true;
        to_display = view_transform(view, *shared, ocio ? ocio->location : json.location);
    }
    if (color_space) {
        shared->uses_color_config = shared->uses_color_config || !builtin_color_space(color_space->text);
        to_color_space = conversion_to(*color_space, *shared);
    }
}

void OutputSettings::check(const Json& json) {
    const std::shared_ptr<SharedSettings> shared = FileName{{}, json.location}.shared();
    shared->has_physical_shading = shading == Shading::physical;
    shared->has_background = json.find("background") != nullptr;
    check_color(json);
    if (deep && (atlas || !passes.empty())) {
        json.at("deep").location.fail(R"(a deep image holds no "passes" or "atlas"; render those as another sequence)");
    }
    if (loop && (deep || !passes.empty())) {
        json.at("loop").location.fail(
            R"(a dissolve has no one depth or motion, so a looped shot holds no "passes" and cannot be "deep")");
    }
    if (loop_fade > loop) {
        json.at("loop_fade").location.fail(R"(this needs a "loop" that is at least as long)");
    }
    if (is_lossy(encoding.compression) && (deep || wants(ExtraPass::cryptomatte))) {
        json.at("compression")
            .location.fail("this loses detail, which {} cannot bear", deep ? "a deep image" : "Cryptomatte's ids");
    }
    encoding.bleeds = atlas.has_value();
    const Path path = Path(image.text).lexically_normal();
    if (!is_movie(path)) {
        image.location.locate_errors([&] { require_image_format(path); });
    }
    if (path.is_absolute() || *path.begin() == ".." || image.text.find('\0') != std::string::npos) {
        image.location.fail("\"{}\" lies outside the output folder", image.text);
    }
}

void OutputSettings::map_tones(bool skips_clear, Image& picture) const {
    if (tone_map == ToneMap::filmic) {
        apply_filmic(picture);
    }
    parallel_chunks(to_display ? picture.pixels.size() : 0, 4096, [&](Chunk chunk) {
        const std::span<Rgba> pixels = std::span(picture.pixels).subspan(chunk.begin, chunk.size());
        std::vector<Rgba> shown(pixels.begin(), pixels.end());
        to_display(shown);
        // The writers encode as sRGB, which gives the display's values back.
        for (std::size_t index = 0; index < shown.size(); ++index) {
            if (Rgba& pixel = pixels[index]; !skips_clear || pixel.color != Vec3{}) {
                pixel.color = is_finite(shown[index].color) ? linear_from_srgb(shown[index].color) : Vec3{};
            }
        }
    });
}

void OutputSettings::lend_backdrop(int number, Backdrop& backdrop, Frame& frame) const {
    if (background.color.alpha > 0) {
        frame.make_backdrop = [this, number, &backdrop, stops = exposure.at(frame.time)] {
            Image behind(raster().stored());
            backdrop.put_behind(number, behind);
            expose(-stops, std::nullopt, 0, behind);
            return behind;
        };
    }
}

void OutputSettings::post_process(const Path& name, int number, const Frame& frame, Backdrop& backdrop,
                                  Image& picture) const {
    put_environment_behind(frame, picture);
    std::optional<Glow> bloom = glow;
    if (bloom) {
        bloom->radius /= raster().height_ratio();
    }
    expose(exposure.at(frame.time), bloom, frame.time, picture);
    raster().squeeze(picture);
    const bool is_shown = extension_of(name) != ".exr";
    if (is_shown && background.is_finished) {
        map_tones(true, picture);
    }
    backdrop.put_behind(number, picture);
    if (is_shown && !background.is_finished) {
        map_tones(background.color.alpha == 0, picture);
    }
}

void OutputSettings::convert_colors(Image& picture) const {
    parallel_chunks(to_color_space ? picture.pixels.size() : 0, 4096,
                    [&](Chunk chunk) { to_color_space(std::span(picture.pixels).subspan(chunk.begin, chunk.size())); });
}

}  // namespace mote
