// A scene's `output` section: image size and format, post-processing, AOVs and atlases.
#pragma once

#include "image/image_writer.h"
#include "render/film.h"

namespace mote {

constexpr int longest_image_side = 16384;

enum class ExtraPass : std::uint8_t { depth, motion, layers };

constexpr std::array<std::string_view, 3> names_of(ExtraPass /*unused*/) {
    return {"depth", "motion", "layers"};
}

struct AtlasSettings {
    static constexpr Heading heading{
        "atlas", "All frames in one image, in rows from the top left, for a game engine or a texture set."};

    std::optional<int> columns;

    void declare(Parameters& parameters) {
        parameters.add(
            "columns", columns,
            About{"Frames in each row of the atlas.", "", between(1, longest_image_side)}.otherwise("as many as rows"));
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
    std::vector<ExtraPass> passes;
    std::optional<AtlasSettings> atlas;

    void declare(Parameters& parameters);
    void check(const Json& json) const;

    bool wants(ExtraPass pass) const { return std::ranges::find(passes, pass) != passes.end(); }
    /// Applies exposure, glow, the background and the tone map. If `name` is an EXR, the tone map is skipped.
    void post_process(const Path& name, int frame, double time, Backdrop& backdrop, Image& picture) const;
};

}  // namespace mote
