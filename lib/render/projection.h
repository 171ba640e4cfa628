#pragma once

#include <span>

#include "render/depth_sort.h"
#include "render/frame.h"
#include "render/sprite.h"

namespace mote {

/// Turns a frame's particles into sprites. It keeps its memory from frame to frame.
class Projector {
public:
    /// The sprites that show, farthest first. They last until the next call.
    std::span<const Sprite> project(const Frame& frame);

private:
    std::vector<Sprite> unsorted_;
    std::vector<Sprite> sorted_;
    std::vector<SortItem> order_;
    std::vector<SortItem> spare_;
};

}  // namespace mote
