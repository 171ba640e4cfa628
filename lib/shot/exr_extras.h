#pragma once

#include "render/renderer.h"
#include "scene/output.h"

namespace mote {

/// The camera, the frame rate, and the passes that `settings` ask for, of the frame that `renderer` drew last.
ImageExtras extras_of(const Frame& frame, const OutputSettings& settings, double frame_rate, Renderer& renderer);

}  // namespace mote
