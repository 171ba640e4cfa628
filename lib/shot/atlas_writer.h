#pragma once

#include "shot/atlas_maps.h"

namespace mote {

/// Gathers frames and their maps in atlases, and writes those with their description.
class AtlasWriter {
public:
    /// `frames` are all that will be added. `frame_rate` is that at which the atlas plays at true speed.
    AtlasWriter(const OutputSettings& settings, Path name, std::span<const int> frames, double frame_rate);

    /// In pixels.
    static Vector2<std::size_t> size_for(const OutputSettings& settings, std::size_t frames);
    static Path description_of(const Path& atlas) { return atlas.string() + ".json"; }
    /// `fire.motion.png` for `fire.png`, and so on.
    static std::vector<Path> maps_of(const OutputSettings& settings, const Path& atlas);

    /// The next frame's picture, and any maps.
    void add(const Image& picture, const AtlasMaps& maps = {});
    /// Notes where the cells lie in the world, for an engine to place them.
    void describe(const Camera& camera);
    void finish();

private:
    void place(const Image& image, bool clears_padding, Image& atlas) const;

    const OutputSettings& settings_;
    Path name_;
    double frame_rate_;
    double stride_;
    Image colors_;
    AtlasMaps maps_;
    int placed_ = 0;
    std::optional<Camera> camera_;
};

}  // namespace mote
