// A scene's `output` section: image size and format, post-processing, AOVs and atlases.
#pragma once

#include "image/color_management.h"
#include "image/image_writer.h"
#include "render/backdrop.h"
#include "render/film.h"
#include "render/frame.h"

namespace mote {

constexpr int longest_image_side = 16384;

enum class ExtraPass : std::uint8_t { depth, motion, layers, normal, position, lights, cryptomatte };

constexpr std::array<std::string_view, 7> names_of(ExtraPass /*unused*/) {
    return {"depth", "motion", "layers", "normal", "position", "lights", "cryptomatte"};
}

enum class AtlasMap : std::uint8_t { motion, normal, emission, six_way };

constexpr std::array<std::string_view, 4> names_of(AtlasMap /*unused*/) {
    return {"motion", "normal", "emission", "six_way"};
}

struct AtlasSettings {
    static constexpr Heading heading{
        "atlas", "All frames in one image, in rows from the top left, for a game engine or a texture set."};

    std::optional<int> columns;
    /// No key. A contact sheet has a label on each frame, and no description beside it.
    bool is_sheet = false;
    bool tight = false;
    int padding = 0;
    std::vector<AtlasMap> maps;

    bool wants(AtlasMap map) const { return std::ranges::find(maps, map) != maps.end(); }

    void declare(Parameters& parameters) {
        parameters.add(
            "columns", columns,
            About{"Frames in each row of the atlas.", "", between(1, longest_image_side)}.otherwise("as many as rows"));
        parameters.add("tight", tight, {"Zooms in until what the frames show, all together, fills a cell."});
        parameters.add(
            "padding", padding,
            {"Width of the clear border within each cell, which keeps a frame from being filtered into the next.",
             "pixels", between(0, longest_image_side / 2.0)});
        parameters.add("maps", maps,
                       {"More atlases to write beside the colours: motion vectors, normals, emitted light, and six-way "
                        "light maps."});
    }
};

struct DeepSettings {
    static constexpr Heading heading{"deep",
                                     "Deep EXRs, whose pixels hold samples at many depths, for deep compositing."};

    int samples = 32;

    void declare(Parameters& parameters) {
        parameters.add("samples", samples,
                       {"Slices that the volumes are cut into, and about how many samples a pixel keeps of its "
                        "particles. More give finer depth, in larger files.",
                        "", between(2, 1024)});
    }
};

struct OutputSettings {
    static constexpr Heading heading{"output", "The size, format and post-processing of the rendered images."};

    Vec2i size{1280, 720};
    Name image{"frame.####.png"};
    BackgroundSetting background;
    Keyed<float> exposure;
    std::optional<Glow> glow;
    ToneMap tone_map = ToneMap::none;
    Encoding encoding;
    std::optional<int> samples;
    std::optional<Shading> shading;
    float light_quality = 1;
    std::vector<ExtraPass> passes;
    std::optional<AtlasSettings> atlas;
    std::optional<int> loop;
    std::optional<int> loop_fade;
    float pixel_aspect = 1;
    Vec2i overscan;
    std::optional<DeepSettings> deep;
    std::optional<bool> holdouts_in_plate;
    std::optional<Name> color_space;
    std::optional<FileName> ocio;
    std::string working_space;
    ViewChoice view;
    /// These two follow from the keys. Each is empty if there is nothing to convert.
    ColorConversion to_color_space;
    ColorConversion to_display;

    void declare(Parameters& parameters);
    void check(const Json& json);

    Raster raster() const { return {size, overscan, pixel_aspect}; }
    bool describes_atlas() const { return atlas && !atlas->is_sheet; }
    bool wants(ExtraPass pass) const { return std::ranges::find(passes, pass) != passes.end(); }
    /// Takes a picture as it was drawn, and applies any visible environment, exposure, glow, the pixel aspect, the
    /// background and the tone map or view. If `name` is an EXR, the last is skipped.
    void post_process(const Path& name, int number, const Frame& frame, Backdrop& backdrop, Image& picture) const;
    /// Lets a frame show the background through glass. The backdrop must outlive it.
    void lend_backdrop(int number, Backdrop& backdrop, Frame& frame) const;
    /// Applies the tone map or view. With `skips_clear`, black stays black.
    void map_tones(bool skips_clear, Image& picture) const;
    /// From linear Rec.709 to `color_space`.
    void convert_colors(Image& picture) const;

private:
    void declare_color(Parameters& parameters);
    void check_color(const Json& json);
};

}  // namespace mote
