// Fits what a shot shows into the cells of an atlas.
#pragma once

#include "render/renderer.h"
#include "shot/shot_frames.h"

namespace mote {

/// A crop of the camera's picture, which is the same in every frame.
class AtlasFraming {
public:
    /// `content` is a part of the picture, in fractions from its top left. It comes to fill a cell, less the padding.
    AtlasFraming(const OutputSettings& output, std::pair<Vec2, Vec2> content);

    void apply_to(Frame& frame) const;

private:
    float zoom_ = 1;
    Vec2 offset_;  ///< From the picture's middle to the content's, to the right and down, in heights of what is drawn.
};

/// The part of the picture in which any of these frames shows anything. It draws each of them, small and unlit.
std::pair<Vec2, Vec2> find_content(const OutputSettings& output, std::span<const int> numbers, ShotFrames& frames,
                                   Renderer& renderer);

}  // namespace mote
